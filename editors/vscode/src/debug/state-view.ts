import * as vscode from "vscode";

import { reason } from "../messages";
import { settings } from "../settings";
import { loadPage } from "./page";
import type { FromStateView, State, SuspendedGenerator, ToStateView } from "./protocol";
import type { Stops } from "./stops";

async function describe(stops: Stops): Promise<ToStateView> {
  const focus = stops.focus;
  if (!stops.isDebugging) {
    return { kind: "note", message: "No Icon program is being debugged." };
  } else if (!focus) {
    return { kind: "running" };
  }
  try {
    const asked = focus.session.customRequest("icon/state", { frameId: focus.frame.id });
    return { kind: "stopped", state: (await asked) as State };
  } catch (error) {
    return { kind: "note", message: reason(error) };
  }
}

async function reveal({ path, line, column }: SuspendedGenerator): Promise<void> {
  const selection = new vscode.Range(line - 1, column - 1, line - 1, column - 1);
  await vscode.window.showTextDocument(vscode.Uri.file(path), { selection });
}

function openAtFirstStop(stops: Stops): vscode.Disposable {
  const opened = new WeakSet<vscode.DebugSession>();
  return stops.onDidChange(() => {
    const session = stops.focus?.session;
    if (session && !opened.has(session) && settings().get("openEvaluation")) {
      opened.add(session);
      // The view stays when the session ends, or its side bar would be left open and empty.
      void vscode.commands.executeCommand("setContext", "icon.hasDebugged", true);
      void vscode.commands.executeCommand("icon.state.focus", { preserveFocus: true });
    }
  });
}

/** The view that draws the subject, the suspended generators and the co-expression stack. */
export function registerStateView(extension: vscode.Uri, stops: Stops): vscode.Disposable {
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
      loadPage(view.webview, extension, "state");
    },
  });
  return vscode.Disposable.from(provider, openAtFirstStop(stops));
}
