import * as vscode from "vscode";

import type { LanguageServer } from "./language-server";
import { showError } from "./messages";

/** An item of the answer to `icon/programs`. */
export interface Program {
  name: string;
  main: string;
  files: string[];
  learntFrom: string;
  problems: string[];
  selected: boolean;
}

type Choice = Pick<Program, "name" | "main">;

const STORED = "icon.selectedPrograms";
const MOST_STORED = 50;

/** Shows the active file's program in the status bar, and lets the user pick among several. */
export class ProgramPicker implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem(
    "icon.program",
    vscode.StatusBarAlignment.Right,
    101,
  );
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly server: LanguageServer,
    private readonly state: vscode.Memento,
  ) {
    this.item.name = "Icon program";
    this.item.command = "icon.selectProgram";
    this.subscriptions = vscode.Disposable.from(
      this.item,
      server.onDidStart(() => this.restore()),
      server.onProgramsChanged(() => this.show()),
      vscode.window.onDidChangeActiveTextEditor(() => this.show()),
      vscode.commands.registerCommand("icon.selectProgram", () => this.pickForActiveFile()),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  /**
   * The program to run for a file that has several, asking if the user has not said.
   * It is null if there is no choice to make, and undefined if the user declines to make it.
   */
  async toRun(uri: vscode.Uri): Promise<Program | null | undefined> {
    const programs = await this.programsOf(uri);
    const [first] = programs;
    if (!first || programs.length < 2) {
      return null;
    }
    const isOwn = vscode.Uri.parse(first.main).fsPath === uri.fsPath;
    const hasOneMain = programs.every((each) => each.main === first.main);
    return first.selected || isOwn || hasOneMain ? first : this.pick(programs);
  }

  private async programsOf(uri: vscode.Uri): Promise<Program[]> {
    const textDocument = { uri: uri.toString() };
    return (await this.server.request<Program[]>("icon/programs", { textDocument })) ?? [];
  }

  private async restore(): Promise<void> {
    for (const choice of this.state.get<Choice[]>(STORED, [])) {
      await this.server.request("icon/selectProgram", choice);
    }
    await this.show();
  }

  private async show(): Promise<void> {
    const document = vscode.window.activeTextEditor?.document;
    if (document?.languageId !== "icon" || document.uri.scheme !== "file") {
      this.item.hide();
      return;
    }
    const programs = await this.programsOf(document.uri);
    if (vscode.window.activeTextEditor?.document !== document) {
      return;
    }
    const [program] = programs;
    const icon = program?.problems.length ? "$(warning)" : "$(package)";
    const count = programs.length > 1 ? ` (1 of ${programs.length.toString()})` : "";
    // The status bar reads `$(name)` as an icon.
    const name = program?.name.replaceAll("$(", "\\$(") ?? "no program";
    this.item.text = `${icon} ${name}${count}`;
    this.item.tooltip = program
      ? [`The Icon program ${program.name}: ${summary(program)}`, ...program.problems].join("\n")
      : "No program with a main procedure is known to use this file.";
    if (this.server.isRunning) {
      this.item.show();
    }
  }

  private async pickForActiveFile(): Promise<void> {
    const uri = vscode.window.activeTextEditor?.document.uri;
    const programs = uri ? await this.programsOf(uri) : [];
    if (programs.length) {
      await this.pick(programs);
    } else {
      showError(
        "No program is known to use this file. Link it, or list it under [programs] in icon-tools.toml.",
      );
    }
  }

  private async pick(programs: Program[]): Promise<Program | undefined> {
    const items = programs.map((program) => ({
      label: program.name.replaceAll("$(", "\\$("),
      description: vscode.workspace.asRelativePath(vscode.Uri.parse(program.main)),
      detail: [summary(program), ...program.problems].join("; "),
      program,
    }));
    const placeHolder = "The program in which to read and run this file";
    const program = (await vscode.window.showQuickPick(items, { placeHolder }))?.program;
    if (program) {
      const choice = { name: program.name, main: program.main };
      const others = this.state
        .get<Choice[]>(STORED, [])
        .filter((each) => each.name !== choice.name || each.main !== choice.main);
      await this.state.update(STORED, [...others, choice].slice(-MOST_STORED));
      await this.server.request("icon/selectProgram", choice);
      await this.show();
    }
    return program;
  }
}

function summary({ files, learntFrom }: Program): string {
  return `${files.length.toString()} file${files.length === 1 ? "" : "s"}, from ${learntFrom}`;
}
