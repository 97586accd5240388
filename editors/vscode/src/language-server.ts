import * as vscode from "vscode";
import {
  LanguageClient,
  State,
  type LanguageClientOptions,
  type StaticFeature,
} from "vscode-languageclient/node";

import { reason } from "./messages";
import type { Tools } from "./tools/tools";
import { Typing } from "./typing";

/** Asks the server to say when a file's programs change. */
const PROGRAMS: StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = { iconPrograms: true };
  },
  initialize: () => undefined,
  getState: () => ({ kind: "static" }),
  clear: () => undefined,
};

/** Keeps one `icon-ls` running, and says in the language status why if there is none. */
export class LanguageServer implements vscode.Disposable {
  private client: LanguageClient | undefined;
  /** Starts and stops wait their turn here, so that two servers never run. */
  private turn = Promise.resolve();
  private readonly status = vscode.languages.createLanguageStatusItem("icon.server", "icon");
  private readonly started = new vscode.EventEmitter<void>();
  private readonly programsChanged = new vscode.EventEmitter<void>();
  private readonly typing = new Typing();
  private readonly subscriptions: vscode.Disposable;

  readonly onDidStart = this.started.event;
  readonly onProgramsChanged = this.programsChanged.event;

  constructor(
    private readonly tools: Tools,
    private readonly log: vscode.LogOutputChannel,
  ) {
    this.status.name = "Icon language server";
    this.subscriptions = vscode.Disposable.from(
      this.status,
      this.typing,
      this.started,
      this.programsChanged,
      tools.onDidChange(this.restart),
      vscode.commands.registerCommand("icon.restartServer", this.restart),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  get isRunning(): boolean {
    return this.client?.isRunning() ?? false;
  }

  /** The answer to a request, or nothing if there is no server or it cannot answer. */
  async request<T>(method: string, params: object): Promise<T | undefined> {
    try {
      return this.isRunning ? await this.client?.sendRequest<T>(method, params) : undefined;
    } catch (error) {
      this.log.warn(`${method}: ${reason(error)}`);
      return undefined;
    }
  }

  readonly restart = (): void => {
    void this.stop();
    void this.enqueue(() => this.start());
  };

  stop(): Promise<void> {
    return this.enqueue(async () => {
      const client = this.client;
      this.client = undefined;
      if (client?.isRunning()) {
        await client.dispose();
      }
    });
  }

  private enqueue(step: () => Promise<void>): Promise<void> {
    return (this.turn = this.turn.then(step).catch((error: unknown) => {
      this.log.error(reason(error));
    }));
  }

  private async start(): Promise<void> {
    const command = await this.tools.find("icon-ls");
    if (!vscode.workspace.isTrusted) {
      this.show("icon-ls is off in Restricted Mode", "Manage Trust", "workbench.trust.manage");
    } else if (!command) {
      this.show("icon-ls was not found", "Look Again", "icon.restartServer");
    } else {
      this.log.info(`Starting ${command}`);
      const client = new LanguageClient("icon", "Icon", { command }, this.options());
      this.client = client;
      client.registerFeature(PROGRAMS);
      client.onNotification("icon/programsChanged", () => {
        this.programsChanged.fire();
      });
      client.onDidChangeState(({ newState }) => {
        const running = newState === State.Running;
        this.show(`icon-ls is ${running ? "" : "not "}running`, "Restart", "icon.restartServer");
        this.status.detail = command;
        this.status.busy = newState === State.Starting;
        if (running || this.status.busy) {
          this.status.severity = vscode.LanguageStatusSeverity.Information;
        }
        if (running) {
          this.started.fire();
        }
      });
      await client.start();
    }
  }

  private options(): LanguageClientOptions {
    return {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "icon" })),
      outputChannel: this.log,
      middleware: { handleDiagnostics: this.typing.receive },
      initializationOptions: () => vscode.workspace.getConfiguration("icon"),
    };
  }

  private show(text: string, title: string, command: string): void {
    this.status.text = text;
    this.status.detail = undefined;
    this.status.command = { title, command };
    this.status.severity = vscode.LanguageStatusSeverity.Warning;
  }
}
