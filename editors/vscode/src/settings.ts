import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

export function settings(): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration("icon");
}

/** A path from a setting: it may start with `~` or `${workspaceFolder}`, or be relative. */
export function resolvePath(
  written: string,
  folder = vscode.workspace.workspaceFolders?.[0],
): string {
  const root = folder?.uri.fsPath ?? os.homedir();
  const expanded = written
    .replace(/^~(?=$|[\\/])/, () => os.homedir())
    .replace(/^\$\{workspaceFolder\}/, () => root);
  return path.resolve(root, expanded);
}

export function searchPath(folder?: vscode.WorkspaceFolder): string[] {
  const written = settings().get("ipath");
  const entries: unknown[] = Array.isArray(written) ? written : [written];
  return entries.flatMap((each) => (typeof each === "string" ? [resolvePath(each, folder)] : []));
}
