import * as vscode from "vscode";

import { registerGraph } from "./debug/graph";
import { registerHighlight } from "./debug/highlight";
import { registerLaunch } from "./debug/launch";
import { registerStateView } from "./debug/state-view";
import { registerStepping } from "./debug/stepping";
import { Stops } from "./debug/stops";
import { LanguageServer } from "./language-server";
import { Tools } from "./tools/tools";

let server: LanguageServer | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("Icon", { log: true });
  const tools = new Tools(context, log);
  const stops = new Stops();
  server = new LanguageServer(tools, log);
  context.subscriptions.push(
    log,
    tools,
    stops,
    server,
    registerLaunch(tools),
    registerStepping(),
    registerHighlight(stops),
    registerStateView(context.extensionUri, stops),
    registerGraph(context.extensionUri),
  );
  server.restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
