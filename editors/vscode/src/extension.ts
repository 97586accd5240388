import * as vscode from "vscode";

import { registerAnswerView } from "./debug/answer-view";
import { registerEdits } from "./debug/edits";
import { registerGraph } from "./debug/graph";
import { registerHighlight } from "./debug/highlight";
import { registerHover } from "./debug/hover";
import { registerInput } from "./debug/input";
import { registerLaunch } from "./debug/launch";
import { registerQuestions } from "./debug/questions";
import { registerStateView } from "./debug/state-view";
import { registerStepping } from "./debug/stepping";
import { Stops } from "./debug/stops";
import { LanguageServer } from "./language-server";
import { ProgramPicker } from "./program-picker";
import { Tools } from "./tools/tools";

let server: LanguageServer | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("Icon", { log: true });
  const tools = new Tools(context, log);
  const stops = new Stops();
  server = new LanguageServer(tools, log);
  const picker = new ProgramPicker(server, context.workspaceState);
  context.subscriptions.push(
    log,
    tools,
    stops,
    server,
    picker,
    registerLaunch(tools, picker, context.globalState),
    registerStepping(context.globalState),
    registerInput(),
    registerEdits(),
    registerHover(),
    registerHighlight(stops),
    registerStateView(context.extensionUri, stops),
    registerGraph(context.extensionUri),
    registerQuestions(),
    registerAnswerView(),
  );
  // This allows breakpoints in plain text, such as the files that `#line` names.
  void vscode.commands.executeCommand("setContext", "icon.active", true);
  server.restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
