import * as vscode from "vscode";

type Publish = (uri: vscode.Uri, diagnostics: vscode.Diagnostic[]) => void;

/** After so long with no key, the line counts as finished. */
const PAUSE_MS = 4000;

/** The line of the heading around a line, if that procedure has no `end` yet, and its last line. */
function unfinishedProcedure(document: vscode.TextDocument, line: number): [number, number] | null {
  const starts = (at: number): boolean => /^\s*procedure\b/.test(document.lineAt(at).text);
  const ends = (at: number): boolean => /(^|;)\s*end\s*(#.*)?$/.test(document.lineAt(at).text);
  let first = line;
  while (first >= 0 && !starts(first)) {
    first--;
  }
  let last = first;
  while (first >= 0 && !ends(last)) {
    if (last + 1 === document.lineCount || starts(last + 1)) {
      return [first, last];
    }
    last++;
  }
  return null;
}

/**
 * Holds back the diagnostics of text that is still being typed: those of the cursor's line, and
 * those that a procedure has only for want of its `end`. Saving or leaving shows them.
 */
export class Typing implements vscode.Disposable {
  private readonly latest = new Map<string, { all: vscode.Diagnostic[]; publish: Publish }>();
  private document: vscode.TextDocument | undefined;
  /** Where the last key was typed, until the user pauses or moves away. */
  private line: number | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly subscriptions = vscode.Disposable.from(
    vscode.workspace.onDidChangeTextDocument((change) => {
      this.edited(change);
    }),
    vscode.window.onDidChangeTextEditorSelection(({ textEditor, selections }) => {
      if (textEditor.document === this.document) {
        this.line = selections[0]?.active.line === this.line ? this.line : undefined;
        this.show(this.document.uri);
      }
    }),
    vscode.window.onDidChangeActiveTextEditor(() => {
      this.finish();
    }),
    vscode.workspace.onWillSaveTextDocument(({ reason }) => {
      if (reason === vscode.TextDocumentSaveReason.Manual) {
        this.finish();
      }
    }),
  );

  dispose(): void {
    clearTimeout(this.timer);
    this.subscriptions.dispose();
  }

  /** The language client's middleware for diagnostics. */
  readonly receive = (uri: vscode.Uri, all: vscode.Diagnostic[], publish: Publish): void => {
    this.latest.set(uri.toString(), { all, publish });
    this.show(uri);
    if (!all.length) {
      this.latest.delete(uri.toString());
    }
  };

  private edited({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    const editor = vscode.window.activeTextEditor;
    const change = contentChanges[0];
    if (document.languageId !== "icon" || editor?.document !== document || !change) {
      return;
    }
    // The cursor has yet to move. Indenting the lines around it does not move it to another.
    const isIndent = /^[ \t]*$/.test(change.text) && change.range.isSingleLine;
    if (!isIndent || this.line === undefined) {
      this.line = change.range.start.line + (change.text.includes("\n") ? 1 : 0);
    }
    this.document = document;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.line = undefined;
      this.show(document.uri);
    }, PAUSE_MS);
  }

  private finish(): void {
    const uri = this.document?.uri;
    this.document = this.line = undefined;
    if (uri) {
      this.show(uri);
    }
  }

  private show(uri: vscode.Uri): void {
    const known = this.latest.get(uri.toString());
    known?.publish(
      uri,
      uri.toString() === this.document?.uri.toString() ? this.ripe(known.all) : known.all,
    );
  }

  private ripe(all: vscode.Diagnostic[]): vscode.Diagnostic[] {
    const editor = vscode.window.activeTextEditor;
    if (!editor || editor.document !== this.document) {
      return all;
    }
    const { document } = editor;
    const typed = this.line === undefined ? undefined : Math.min(this.line, document.lineCount - 1);
    const procedure = unfinishedProcedure(document, typed ?? editor.selection.active.line);
    // An expression that goes on to the cursor's line is reported where it breaks off.
    let above = (typed ?? 0) - 1;
    while (above > 0 && document.lineAt(above).isEmptyOrWhitespace) {
      above--;
    }
    return all.filter(({ range: { start, end }, severity }) => {
      const isError = severity === vscode.DiagnosticSeverity.Error;
      if (procedure && procedure[0] <= start.line && start.line <= procedure[1]) {
        if (!isError || start.line === procedure[0]) {
          return false;
        }
      }
      if (typed === undefined) {
        return true;
      }
      const lastLine = document.lineAt(Math.min(end.line, document.lineCount - 1));
      const breaksOff = /^\s*(#.*)?$/.test(lastLine.text.slice(end.character));
      const isOpener = /^[{([]$/.test(document.getText(new vscode.Range(start, end)));
      // What the editor has closed already follows the cursor, and comes too early for the parser.
      const gap = document.getText(new vscode.Range(document.lineAt(typed).range.end, start));
      const comesNext = start.line > typed && !gap.trim();
      const isOpen = (end.line === above && breaksOff) || comesNext || (isOpener && procedure);
      const awaitsMore = isError && isOpen;
      return !(awaitsMore || (start.line <= typed && typed <= end.line));
    });
  }
}
