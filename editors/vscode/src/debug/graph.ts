import type { DebugProtocol } from "@vscode/debugprotocol";
import { Worker } from "node:worker_threads";
import * as vscode from "vscode";

import { reason, showError } from "../messages";
import { loadPage } from "./page";

/** What VS Code gives a command in the menu of the Variables view. */
interface Clicked {
  variable: DebugProtocol.Variable;
}

async function choose(clicked?: Clicked): Promise<{ name: string; query: object } | undefined> {
  if (clicked) {
    const { name, evaluateName, variablesReference } = clicked.variable;
    return { name: evaluateName ?? name, query: { variablesReference } };
  }
  const editor = vscode.window.activeTextEditor;
  const expression = await vscode.window.showInputBox({
    prompt: "An Icon expression that produces a list, table, set or record",
    value: editor?.document.getText(editor.selection),
  });
  const item = vscode.debug.activeStackItem;
  const frameId = item instanceof vscode.DebugStackFrame ? item.frameId : undefined;
  return expression ? { name: expression, query: { expression, frameId } } : undefined;
}

/** Opens a picture of the structures as they are now. Closing it gives up a layout in progress. */
function draw(extension: vscode.Uri, name: string, dot: string): void {
  const title = `Structure of ${name}`;
  const panel = vscode.window.createWebviewPanel("icon.graph", title, {
    viewColumn: vscode.ViewColumn.Beside,
    preserveFocus: true,
  });
  const script = vscode.Uri.joinPath(extension, "dist", "debug", "layout-worker.js");
  const worker = new Worker(script.fsPath, { workerData: dot });
  const { webview } = panel;
  const picture = new Promise<{ svg: string } | { error: string }>((resolve) => {
    worker.once("message", (svg: string) => {
      resolve({ svg });
    });
    worker.once("error", (error) => {
      resolve({ error: reason(error) });
    });
  });
  // The page asks again whenever it has been hidden and is loaded anew.
  const asking = webview.onDidReceiveMessage(async () => {
    await webview.postMessage({ title, ...(await picture) });
  });
  panel.onDidDispose(() => {
    asking.dispose();
    void worker.terminate();
  });
  loadPage(webview, extension, "graph");
}

export function registerGraph(extension: vscode.Uri): vscode.Disposable {
  return vscode.commands.registerCommand("icon.showStructureGraph", async (clicked?: Clicked) => {
    const session = vscode.debug.activeDebugSession;
    const chosen = await choose(clicked);
    if (!session || !chosen) {
      return;
    }
    try {
      const { dot } = (await session.customRequest("icon/graph", chosen.query)) as { dot: string };
      draw(extension, chosen.name, dot);
    } catch (error) {
      showError(`There is no graph of ${chosen.name}: ${reason(error)}`);
    }
  });
}
