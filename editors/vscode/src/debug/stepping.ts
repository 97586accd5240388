import * as vscode from "vscode";

import { reason, showError } from "../messages";
import type { Stepping } from "./protocol";

/** The toolbar button that switches between stepping by line and by expression. */
export function registerStepping(): vscode.Disposable {
  const modes = new WeakMap<vscode.DebugSession, unknown>();

  function showButton(): void {
    const session = vscode.debug.activeDebugSession;
    const mode: unknown = session && (modes.get(session) ?? session.configuration.stepping);
    void vscode.commands.executeCommand("setContext", "icon.byExpression", mode === "expression");
  }

  async function choose(mode: Stepping): Promise<void> {
    try {
      await vscode.debug.activeDebugSession?.customRequest("icon/stepping", { mode });
    } catch (error) {
      showError(reason(error));
    }
  }

  return vscode.Disposable.from(
    vscode.commands.registerCommand("icon.stepByExpression", () => choose("expression")),
    vscode.commands.registerCommand("icon.stepByLine", () => choose("line")),
    vscode.debug.onDidChangeActiveDebugSession(showButton),
    // The debug console can change the mode too, so the button follows the adapter's word.
    vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
      if (event === "icon/stepping") {
        modes.set(session, (body as { mode: Stepping }).mode);
        showButton();
      }
    }),
  );
}
