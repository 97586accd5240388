import * as path from "node:path";
import * as vscode from "vscode";

import { openSetting, reason, showError } from "../messages";
import { resolvePath, settings } from "../settings";
import { PrivateEnvironment } from "./private-environment";
import { inFolder, onPath } from "./programs";

export type Command = "icon-ls" | "icon-dap";

/** People also name one of the commands, in place of its folder. */
async function folderNamedBy(chosen: string): Promise<string> {
  const isCommand = await inFolder(path.dirname(chosen), path.basename(chosen));
  return isCommand ? path.dirname(chosen) : chosen;
}

/** Finds our commands: by the setting, else on PATH, else in the private environment. */
export class Tools implements vscode.Disposable {
  private readonly environment: PrivateEnvironment;
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly subscriptions: vscode.Disposable;
  private installing: Promise<void> | undefined;

  /** Fires when `find` may have a new answer. */
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly log: vscode.LogOutputChannel,
  ) {
    this.environment = new PrivateEnvironment(context, log);
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      vscode.commands.registerCommand("icon.install", () => this.install()),
      vscode.workspace.onDidGrantWorkspaceTrust(() => {
        this.changed.fire();
      }),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration("icon.toolsPath")) {
          this.changed.fire();
        }
      }),
      this.onDidChange(() => this.putOnPath()),
    );
    void this.putOnPath();
  }

  /** Lets terminals find the commands that the extension uses, after all that PATH has already. */
  private async putOnPath(): Promise<void> {
    const variables = this.context.environmentVariableCollection;
    try {
      const folder = vscode.workspace.isTrusted ? await this.folderOffPath() : null;
      if (folder) {
        variables.description = "Puts icon-run, icon-ls and icon-dap on PATH";
        // A login shell may set PATH anew, and shell integration runs after that.
        const when = { applyAtProcessCreation: true, applyAtShellIntegration: true };
        variables.append("PATH", path.delimiter + folder, when);
      } else {
        variables.clear();
      }
    } catch (error) {
      this.log.warn(`The commands are not on the terminal's PATH: ${reason(error)}`);
    }
  }

  private async folderOffPath(): Promise<string | null> {
    const chosen = settings().get<string>("toolsPath");
    if (chosen) {
      return folderNamedBy(resolvePath(chosen));
    }
    return (await onPath("icon-ls")) ? null : this.environment.commandsFolder();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  /** The path of a command. If there is none, the user has been told what to do about it. */
  async find(command: Command): Promise<string | null> {
    if (!vscode.workspace.isTrusted) {
      return null;
    }
    const chosen = settings().get<string>("toolsPath");
    if (chosen) {
      return this.bySetting(resolvePath(chosen), command);
    }
    await this.installing;
    const found = (await onPath(command)) ?? (await this.environment.find(command));
    if (!found) {
      void this.offer(command);
    }
    return found;
  }

  private async bySetting(chosen: string, command: Command): Promise<string | null> {
    const folder = await folderNamedBy(chosen);
    const found = await inFolder(folder, command);
    if (!found) {
      showError(`There is no ${command} in ${folder}, which the setting icon.toolsPath names.`, {
        "Open Settings": () => openSetting("icon.toolsPath"),
      });
    }
    return found;
  }

  private async offer(command: Command): Promise<void> {
    const question = (await this.environment.wasInstalled())
      ? "The Icon tools in the private Python environment are out of date. Install the copy that comes with this extension?"
      : `${command} is not on PATH. Install the Icon tools that come with this extension into a private Python environment? pip will download the packages that they need.`;
    const choice = await vscode.window.showInformationMessage(question, "Install", "Open Settings");
    if (choice === "Install") {
      await this.install();
    } else if (choice) {
      await openSetting("icon.toolsPath");
    }
  }

  private async install(): Promise<void> {
    if (vscode.workspace.isTrusted) {
      await (this.installing ??= this.installWithProgress().finally(() => {
        this.installing = undefined;
      }));
    }
  }

  private async installWithProgress(): Promise<void> {
    const cancel = new AbortController();
    const location = vscode.ProgressLocation.Notification;
    try {
      await vscode.window.withProgress(
        { location, title: "Installing the Icon tools", cancellable: true },
        (_, token) => {
          token.onCancellationRequested(() => {
            cancel.abort();
          });
          return this.environment.install(cancel.signal);
        },
      );
    } catch (error) {
      if (!cancel.signal.aborted) {
        this.reportFailure(reason(error));
      }
      return;
    }
    void vscode.window.showInformationMessage("The Icon tools are installed.");
    this.changed.fire();
  }

  private reportFailure(output: string): void {
    this.log.error(output);
    // pip ends with its verdict. venv starts with its own, and then gives advice.
    const verdict = output.split("\n").findLast((line) => line.startsWith("ERROR:"));
    showError(`The Icon tools were not installed. ${verdict ?? output.slice(0, 400)}`, {
      "Try Again": () => this.install(),
      "Show Log": () => {
        this.log.show();
      },
    });
  }
}
