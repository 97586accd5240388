import * as path from "node:path";
import * as vscode from "vscode";

import { showError } from "../messages";
import type { ProgramPicker } from "../program-picker";
import { searchPath, settings } from "../settings";
import type { Tools } from "../tools/tools";
import { rememberedStepping } from "./stepping";

/**
 * Our own configurations name the program by URI, as `programUri`. VS Code would expand a `${…}`
 * in a file's name, and a URI has those characters encoded.
 */
function configurationFor(uri: vscode.Uri): vscode.DebugConfiguration {
  return { type: "icon", request: "launch", name: "Icon: this file", programUri: uri.toString() };
}

/** The file meant, saved, or nothing if the user has been told why there is none. */
async function savedFile(named?: vscode.Uri | string): Promise<vscode.Uri | undefined> {
  const active = vscode.window.activeTextEditor?.document;
  const document = named
    ? await vscode.workspace.openTextDocument(vscode.Uri.parse(named.toString()))
    : active;
  if (document?.languageId !== "icon") {
    showError("Open a file of the Icon program first.");
    return undefined;
  }
  return document.isUntitled || document.isDirty
    ? vscode.workspace.save(document.uri)
    : document.uri;
}

async function start(named: vscode.Uri | string | undefined, noDebug: boolean): Promise<void> {
  const uri = await savedFile(named);
  if (uri) {
    const configuration = configurationFor(uri);
    if (noDebug) {
      configuration.console = "integratedTerminal";
    }
    const folder = vscode.workspace.getWorkspaceFolder(uri);
    await vscode.debug.startDebugging(folder, configuration, { noDebug });
  }
}

export function registerLaunch(
  tools: Tools,
  picker: ProgramPicker,
  state: vscode.Memento,
): vscode.Disposable {
  const resolver: vscode.DebugConfigurationProvider = {
    async resolveDebugConfiguration(_, configuration) {
      if (configuration.request) {
        return configuration;
      }
      // There is no launch.json. All that VS Code has filled in is `noDebug`.
      const uri = await savedFile();
      return uri && { ...configuration, ...configurationFor(uri) };
    },

    async resolveDebugConfigurationWithSubstitutedVariables(folder, { programUri, ...given }) {
      if (!(await tools.find("icon-dap"))) {
        return undefined;
      }
      const console: unknown = given.console ?? settings().get("console");
      const defaults = {
        ipath: searchPath(folder),
        console,
        stepping: rememberedStepping(state),
        // The Debug Console would cover the terminal.
        ...(console === "integratedTerminal" && { internalConsoleOptions: "neverOpen" }),
      };
      const program: unknown =
        typeof programUri === "string" ? vscode.Uri.parse(programUri).fsPath : given.program;
      const mayChoose =
        typeof program === "string" && path.isAbsolute(program) && !given.programName;
      const chosen = mayChoose ? await picker.toRun(vscode.Uri.file(program)) : null;
      if (chosen === undefined) {
        return undefined;
      }
      const target = chosen
        ? { program: vscode.Uri.parse(chosen.main).fsPath, programName: chosen.name }
        : { program };
      return { ...defaults, ...given, ...target };
    },
  };

  const thisFile = { type: "icon", request: "launch", name: "Icon: this file", program: "${file}" };
  return vscode.Disposable.from(
    vscode.debug.registerDebugConfigurationProvider("icon", resolver),
    vscode.debug.registerDebugConfigurationProvider(
      "icon",
      { provideDebugConfigurations: () => [thisFile] },
      vscode.DebugConfigurationProviderTriggerKind.Dynamic,
    ),
    vscode.debug.registerDebugAdapterDescriptorFactory("icon", {
      async createDebugAdapterDescriptor({ workspaceFolder }) {
        const command = await tools.find("icon-dap");
        const options = { cwd: workspaceFolder?.uri.fsPath };
        return command ? new vscode.DebugAdapterExecutable(command, [], options) : undefined;
      },
    }),
    vscode.commands.registerCommand("icon.run", (uri?: vscode.Uri | string) => start(uri, true)),
    vscode.commands.registerCommand("icon.debug", (uri?: vscode.Uri | string) => start(uri, false)),
  );
}
