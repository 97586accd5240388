import * as vscode from "vscode";

export function reason(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Shows an error, with buttons that each do something. */
export function showError(message: string, actions: Record<string, () => unknown> = {}): void {
  // A notification makes a link, which may run a command, of any `[text](target)` in it.
  const plain = message.replaceAll("](", "]\u200b(");
  void vscode.window
    .showErrorMessage(plain, ...Object.keys(actions))
    .then((choice) => choice && actions[choice]?.());
}

export function openSetting(name: string): Thenable<unknown> {
  return vscode.commands.executeCommand("workbench.action.openSettings", name);
}
