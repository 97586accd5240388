import * as vscode from "vscode";

import { reason } from "../messages";
import { loadPage } from "./page";
import type { FromStateView, State, SuspendedGenerator, ToStateView } from "./protocol";
import type { Stops } from "./stops";

async function describe(stops: Stops): Promise<ToStateView> {
  const focus = stops.focus;
  if (!focus) {
    return { kind: "running" };
  }
  try {
    const asked = focus.session.customRequest("icon/state", { frameId: focus.frame.id });
    return { kind: "stopped", state: (await asked) as State };
  } catch (error) {
    return { kind: "failed", message: reason(error) };
  }
}

async function reveal({ path, line, column }: SuspendedGenerator): Promise<void> {
  const selection = new vscode.Range(line - 1, column - 1, line - 1, column - 1);
  await vscode.window.showTextDocument(vscode.Uri.file(path), { selection });
}

/** VS Code starts an extension's view folded. Unfold it once, and then leave it to the user. */
function unfoldAtFirstStop(memory: vscode.Memento, stops: Stops): vscode.Disposable {
  return stops.onDidChange(() => {
    if (stops.focus && !memory.get("stateViewShown")) {
      void memory.update("stateViewShown", true);
      void vscode.commands.executeCommand("icon.state.focus", { preserveFocus: true });
    }
  });
}

/** The view that draws the subject, the suspended generators and the co-expression stack. */
export function registerStateView(
  context: vscode.ExtensionContext,
  stops: Stops,
): vscode.Disposable {
  const provider = vscode.window.registerWebviewViewProvider("icon.state", {
    resolveWebviewView(view) {
      let shown: ToStateView | undefined;
      let latest = 0;

      async function refresh(): Promise<void> {
        const mine = ++latest;
        const message = view.visible ? await describe(stops) : undefined;
        // The program may have moved on while the adapter answered.
        if (message && mine === latest) {
          shown = message;
          await view.webview.postMessage(message);
        }
      }

      const subscriptions = vscode.Disposable.from(
        stops.onDidChange(refresh),
        view.onDidChangeVisibility(refresh),
        view.webview.onDidReceiveMessage(async (message: FromStateView) => {
          if (message.kind === "ready") {
            await refresh();
          } else if (shown?.kind === "stopped") {
            const generator = shown.state.generators[message.generator];
            if (generator) {
              await reveal(generator);
            }
          }
        }),
      );
      view.onDidDispose(() => {
        latest++;
        subscriptions.dispose();
      });
      loadPage(view.webview, context.extensionUri, "state");
    },
  });
  return vscode.Disposable.from(provider, unfoldAtFirstStop(context.workspaceState, stops));
}
