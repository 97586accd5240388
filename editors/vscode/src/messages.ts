import * as vscode from "vscode";

export function reason(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

type Actions = Record<string, () => unknown>;

/** A notification makes a link, which may run a command, of any `[text](target)` in it. */
function withoutLinks(message: string): string {
  return message.replaceAll("](", "]\u200b(");
}

/** Shows an error, with buttons that each do something. */
export function showError(message: string, actions: Actions = {}): void {
  void vscode.window
    .showErrorMessage(withoutLinks(message), ...Object.keys(actions))
    .then((choice) => choice && actions[choice]?.());
}

/** Shows a message, with buttons that each do something. */
export function offer(message: string, actions: Actions): void {
  void vscode.window
    .showInformationMessage(withoutLinks(message), ...Object.keys(actions))
    .then((choice) => choice && actions[choice]?.());
}

export function openSetting(name: string): Thenable<unknown> {
  return vscode.commands.executeCommand("workbench.action.openSettings", name);
}
