import * as vscode from "vscode";

import { reason, showError } from "../messages";
import type { Stepping } from "./protocol";

const STORED = "icon.stepping";

/** How the user last chose to step, with which a new session starts. */
export function rememberedStepping(state: vscode.Memento): Stepping {
  return state.get<Stepping>(STORED, "line");
}

/** The toolbar button that shows whether steps are by line or by expression, and switches that. */
export function registerStepping(state: vscode.Memento): vscode.Disposable {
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
    vscode.commands.registerCommand("icon.steppingIsByLine", () => choose("expression")),
    vscode.commands.registerCommand("icon.steppingIsByExpression", () => choose("line")),
    vscode.debug.onDidChangeActiveDebugSession(showButton),
    // The debug console can change the mode too, so the button follows the adapter's word.
    vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
      if (event === "icon/stepping") {
        const { mode } = body as { mode: Stepping };
        modes.set(session, mode);
        void state.update(STORED, mode);
        showButton();
      }
    }),
  );
}
