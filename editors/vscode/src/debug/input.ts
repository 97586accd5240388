import type { DebugProtocol } from "@vscode/debugprotocol";
import * as vscode from "vscode";

/** Puts the focus in a program's terminal whenever the program waits for the user to type. */
export function registerInput(): vscode.Disposable {
  return vscode.debug.registerDebugAdapterTrackerFactory("icon", {
    createDebugAdapterTracker() {
      let terminal: vscode.Terminal | undefined;
      return {
        onDidSendMessage({ event }: Partial<DebugProtocol.Event>) {
          if (event === "process") {
            // VS Code has just brought the program's terminal to the front.
            terminal = vscode.window.activeTerminal;
          } else if (event === "icon/input") {
            terminal?.show();
          }
        },
      };
    },
  });
}
