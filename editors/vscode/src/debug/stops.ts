import type { DebugProtocol } from "@vscode/debugprotocol";
import * as vscode from "vscode";

/** The frame that the user is looking at, in a program that is stopped. */
export interface Focus {
  session: vscode.DebugSession;
  frame: DebugProtocol.StackFrame;
}

const RESUMING = new Set([
  ...["continue", "next", "stepIn", "stepOut"],
  ...["stepBack", "reverseContinue", "restartFrame", "restart"],
]);
const ASSIGNING = new Set(["setVariable", "setExpression"]);

/** Follows each session's messages, to know what is in focus and when its state may have changed. */
export class Stops implements vscode.Disposable {
  /** For each session, the frames that the adapter has described since it stopped. */
  private readonly frames = new Map<string, Map<number, DebugProtocol.StackFrame>>();
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly subscriptions = vscode.Disposable.from(
    this.changed,
    vscode.debug.onDidChangeActiveStackItem(() => {
      this.changed.fire();
    }),
    vscode.debug.registerDebugAdapterTrackerFactory("icon", {
      createDebugAdapterTracker: (session) => this.track(session),
    }),
  );

  readonly onDidChange = this.changed.event;

  dispose(): void {
    this.subscriptions.dispose();
  }

  get isDebugging(): boolean {
    return this.frames.size > 0;
  }

  get focus(): Focus | undefined {
    const item = vscode.debug.activeStackItem;
    if (!(item instanceof vscode.DebugStackFrame)) {
      return undefined;
    }
    const frame = this.frames.get(item.session.id)?.get(item.frameId);
    return frame && { session: item.session, frame };
  }

  private track(session: vscode.DebugSession): vscode.DebugAdapterTracker {
    const frames = new Map<number, DebugProtocol.StackFrame>();
    const consoleRequests = new Set<number>();
    this.frames.set(session.id, frames);

    const resumed = (): void => {
      frames.clear();
      this.changed.fire();
    };
    const answered = (response: DebugProtocol.Response): void => {
      if (consoleRequests.delete(response.request_seq) || ASSIGNING.has(response.command)) {
        this.changed.fire();
      } else if (response.success && response.command === "stackTrace") {
        const before = this.focus?.frame;
        for (const frame of (response as DebugProtocol.StackTraceResponse).body.stackFrames) {
          frames.set(frame.id, frame);
        }
        if (!before) {
          this.changed.fire();
        }
      } else if (response.success && RESUMING.has(response.command)) {
        resumed();
      }
    };

    return {
      onWillReceiveMessage(request: DebugProtocol.Request) {
        const context = (request.arguments as { context?: string } | undefined)?.context;
        if (request.command === "evaluate" && context === "repl") {
          consoleRequests.add(request.seq);
        }
      },
      onDidSendMessage(message: DebugProtocol.Response | DebugProtocol.Event) {
        if ("command" in message && message.type === "response") {
          answered(message);
        } else if ("event" in message && ["stopped", "continued"].includes(message.event)) {
          resumed();
        }
      },
      onWillStopSession: () => {
        this.frames.delete(session.id);
        resumed();
      },
    };
  }
}
