import * as vscode from "vscode";

import type { Stops } from "./stops";

/** Boxes the very expression at which the program stopped. VS Code marks only its line and start. */
export function registerHighlight(stops: Stops): vscode.Disposable {
  const box = vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor("editor.stackFrameHighlightBackground"),
    outlineColor: new vscode.ThemeColor("debugIcon.breakpointCurrentStackframeForeground"),
    outlineStyle: "solid",
    outlineWidth: "1px",
  });

  function rangesIn(document: vscode.TextDocument): vscode.Range[] {
    const frame = stops.focus?.frame;
    if (!frame?.source?.path || !frame.endColumn) {
      return [];
    }
    const { line, column, endLine = line, endColumn } = frame;
    const isHere = vscode.Uri.file(frame.source.path).fsPath === document.uri.fsPath;
    return isHere ? [new vscode.Range(line - 1, column - 1, endLine - 1, endColumn - 1)] : [];
  }

  function draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      editor.setDecorations(box, rangesIn(editor.document));
    }
  }

  return vscode.Disposable.from(
    box,
    stops.onDidChange(draw),
    vscode.window.onDidChangeVisibleTextEditors(draw),
  );
}
