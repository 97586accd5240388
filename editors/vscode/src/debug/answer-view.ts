import * as vscode from "vscode";

import type { Answer, Step } from "./protocol";
import { request } from "./questions";

function stepItem(answer: Answer, step: Step, number: number): vscode.TreeItem {
  const item = new vscode.TreeItem(step.text);
  const icon = step.aside ? "circle-small" : "circle-filled";
  item.description = `${step.source.name ?? ""}:${String(step.line)}`;
  item.tooltip = `${item.description}: ${step.text}`;
  item.iconPath = new vscode.ThemeIcon(number === answer.current ? "debug-stackframe" : icon);
  item.command = {
    command: "icon.goToStep",
    title: "Go to This Moment",
    arguments: [{ answer: answer.answer, step: number }],
  };
  return item;
}

/** The view of the latest answer. A click on a step goes to its moment. */
export function registerAnswerView(): vscode.Disposable {
  const answers = new WeakMap<vscode.DebugSession, Answer>();
  const changed = new vscode.EventEmitter<undefined>();

  function latest(): Answer | undefined {
    const session = vscode.debug.activeDebugSession;
    return session && answers.get(session);
  }

  const view = vscode.window.createTreeView<vscode.TreeItem>("icon.answer", {
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getTreeItem: (item) => item,
      getChildren() {
        const answer = latest();
        return answer?.steps.map((step, index) => stepItem(answer, step, index + 1));
      },
    },
  });

  async function refresh(): Promise<void> {
    const answer = latest();
    view.message = answer && answer.title + (answer.note && ` (${answer.note})`);
    changed.fire(undefined);
    await vscode.commands.executeCommand("setContext", "icon.canReturn", answer?.canReturn);
    await vscode.commands.executeCommand("setContext", "icon.hasAnswer", answer !== undefined);
  }

  return vscode.Disposable.from(
    view,
    changed,
    vscode.commands.registerCommand("icon.goToStep", (step: object) =>
      request("icon/goToStep", step),
    ),
    vscode.commands.registerCommand("icon.return", () => request("icon/return")),
    vscode.debug.onDidChangeActiveDebugSession(refresh),
    vscode.debug.onDidReceiveDebugSessionCustomEvent(async ({ session, event, body }) => {
      if (event === "icon/answer") {
        answers.set(session, body as Answer);
        await refresh();
        await vscode.commands.executeCommand("icon.answer.focus", { preserveFocus: true });
      }
    }),
    vscode.debug.registerDebugAdapterTrackerFactory("icon", {
      createDebugAdapterTracker: (session) => ({
        onDidSendMessage({ event }: { event?: string }) {
          // A restart begins a new run, in which the old moments mean nothing.
          if (event === "process" && answers.delete(session)) {
            void refresh();
          }
        },
      }),
    }),
  );
}
