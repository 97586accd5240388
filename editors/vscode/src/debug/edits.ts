import * as vscode from "vscode";

/** Tells each session of unsaved edits, so that its stops and breakpoints follow the text. */
export function registerEdits(): vscode.Disposable {
  const sessions = new Set<vscode.DebugSession>();

  function tell(document: vscode.TextDocument, text?: string): void {
    const mayBeSource = ["icon", "plaintext"].includes(document.languageId);
    for (const session of mayBeSource && document.uri.scheme === "file" ? sessions : []) {
      const source = { path: document.uri.fsPath };
      // A session that has just ended refuses.
      session.customRequest("icon/edited", { source, text }).then(undefined, () => undefined);
    }
  }

  return vscode.Disposable.from(
    vscode.debug.onDidStartDebugSession((session) => {
      if (session.type === "icon" && !session.configuration.noDebug) {
        sessions.add(session);
      }
    }),
    vscode.debug.onDidTerminateDebugSession((session) => sessions.delete(session)),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (sessions.size && contentChanges.length) {
        tell(document, document.getText());
      }
    }),
    vscode.workspace.onDidCloseTextDocument((document) => {
      tell(document);
    }),
  );
}
