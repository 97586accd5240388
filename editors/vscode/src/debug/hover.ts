import * as vscode from "vscode";

const NAME = /&?[A-Za-z_]\w*(\.[A-Za-z_]\w*)*/;
const RESERVED =
  /^(break|by|case|create|default|do|else|end|every|fail|global|if|initial|invocable|link|local|next|not|of|procedure|record|repeat|return|static|suspend|then|to|until|while)$/;
const PIECES = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|#.*|[()]/g;
const LONGEST_CALL = 2000;

/** The length of the argument list that starts a text, or 0 if none does. */
function argumentsLength(text: string): number {
  let depth = 0;
  for (const piece of /^[ \t]*\(/.test(text) ? text.matchAll(PIECES) : []) {
    depth += Number(piece[0] === "(") - Number(piece[0] === ")");
    if (!depth) {
      return piece.index + 1;
    }
  }
  return 0;
}

/** While debugging, a hover on the name in a call asks about that whole call. */
export function registerHover(): vscode.Disposable {
  return vscode.languages.registerEvaluatableExpressionProvider("icon", {
    provideEvaluatableExpression(document, position) {
      const path = document.getWordRangeAtPosition(position, NAME);
      const word = document.getWordRangeAtPosition(position);
      if (!path || !word || RESERVED.test(document.getText(word))) {
        return undefined;
      }
      const before = document.lineAt(position).text.slice(0, path.start.character);
      const end = document.offsetAt(word.end);
      const rest = new vscode.Range(word.end, document.positionAt(end + LONGEST_CALL));
      const isHeading = /\b(procedure|record)\s+$/.test(before);
      const length = isHeading ? 0 : argumentsLength(document.getText(rest));
      // In `a[1].x`, the field alone would be taken for a variable.
      return before.endsWith(".")
        ? undefined
        : new vscode.EvaluatableExpression(path.with({ end: document.positionAt(end + length) }));
    },
  });
}
