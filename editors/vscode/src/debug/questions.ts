import type { DebugProtocol } from "@vscode/debugprotocol";
import * as vscode from "vscode";

import { offer, reason, showError } from "../messages";
import type { Question } from "./protocol";

/** What VS Code gives a command in the menu of the Variables view. An editor's menu gives a URI. */
interface Clicked {
  container?: { variablesReference: number };
  variable?: DebugProtocol.Variable;
}

/** Sends a request to the session in focus, and shows the reason if it is refused. */
export async function request(command: string, details: object = {}): Promise<void> {
  try {
    await vscode.debug.activeDebugSession?.customRequest(command, details);
  } catch (error) {
    showError(reason(error));
  }
}

/** The answer comes as an event, as it does for a question in the debug console. */
function ask(question: Question, details: object = {}): Promise<void> {
  const item = vscode.debug.activeStackItem;
  const frameId = item instanceof vscode.DebugStackFrame ? item.frameId : undefined;
  return request("icon/ask", { question, frameId, ...details });
}

function cursor(): object {
  const editor = vscode.window.activeTextEditor;
  return editor
    ? { source: { path: editor.document.uri.fsPath }, line: editor.selection.active.line + 1 }
    : {};
}

/** The selected text, or else the name at the cursor with any fields before it. */
function textAtCursor(): string {
  const editor = vscode.window.activeTextEditor;
  const range = editor?.selection.isEmpty
    ? editor.document.getWordRangeAtPosition(editor.selection.active, /&?[\w.]+/)
    : editor?.selection;
  return editor && range ? editor.document.getText(range) : "";
}

async function askAboutVariable(question: Question, clicked?: Clicked): Promise<void> {
  if (clicked?.container && clicked.variable) {
    const { variablesReference } = clicked.container;
    await ask(question, { variablesReference, name: clicked.variable.name });
    return;
  }
  const value = textAtCursor();
  const prompt = "A variable, an element or a field";
  const expression = clicked && value ? value : await vscode.window.showInputBox({ prompt, value });
  if (expression) {
    await ask(question, { expression });
  }
}

/** The commands that ask about the past, or move to a part of it. */
export function registerQuestions(): vscode.Disposable {
  const commands: Record<string, (clicked?: Clicked) => Promise<void>> = {
    "icon.why": () => ask("why"),
    "icon.whyThisLine": () => ask("why", cursor()),
    "icon.whyUnchanged": (clicked) => askAboutVariable("why", clicked),
    "icon.origin": (clicked) => askAboutVariable("origin", clicked),
    "icon.history": (clicked) => askAboutVariable("history", clicked),
    "icon.stepBackInto": () => request("icon/stepBackInto"),
    "icon.runBackToCursor": () => request("icon/runToCursor", { ...cursor(), backwards: true }),
  };
  return vscode.Disposable.from(
    ...Object.entries(commands).map(([name, run]) => vscode.commands.registerCommand(name, run)),
    vscode.debug.onDidReceiveDebugSessionCustomEvent(({ event, body }) => {
      if (event === "icon/offendingValue") {
        const { value } = body as { value: string };
        offer(`The offending value is ${value}.`, { "Show Its Origin": () => ask("origin") });
      }
    }),
  );
}
