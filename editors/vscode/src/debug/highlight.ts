import * as vscode from "vscode";

import type { Stops } from "./stops";

/** Boxes the very expression at which the program stopped. VS Code marks only its line and start. */
export function registerHighlight(stops: Stops): vscode.Disposable {
  const box = vscode.window.createTextEditorDecorationType({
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
      unselect(editor);
    }
  }

  /** VS Code selects the expression. Under its line's highlight, selected text is hard to read. */
  function unselect(editor: vscode.TextEditor): void {
    const [range] = rangesIn(editor.document);
    if (range?.isEqual(editor.selection)) {
      editor.selection = new vscode.Selection(range.start, range.start);
    }
  }

  return vscode.Disposable.from(
    box,
    stops.onDidChange(draw),
    vscode.window.onDidChangeTextEditorSelection(({ textEditor, kind }) => {
      const { Keyboard, Mouse } = vscode.TextEditorSelectionChangeKind;
      if (kind !== Keyboard && kind !== Mouse) {
        unselect(textEditor);
      }
    }),
    vscode.window.onDidChangeVisibleTextEditors(draw),
  );
}
