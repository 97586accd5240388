import { execFile } from "node:child_process";
import * as path from "node:path";
import which from "which";

/** Finds a program in a folder. */
export function inFolder(folder: string, name: string): Promise<string | null> {
  return which(path.join(folder, name), { nothrow: true });
}

/** Finds a program on PATH, but never in the current folder, which may be anybody's. */
export async function onPath(name: string): Promise<string | null> {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  for (const folder of folders.filter((each) => path.isAbsolute(each))) {
    const found = await inFolder(folder, name);
    if (found) {
      return found;
    }
  }
  return null;
}

/** Runs a program to its end and gives its output. If it fails, the error's message holds that. */
export function run(
  program: string,
  words: string[],
  options: { cwd: string; signal: AbortSignal },
): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(program, words, options, (error, stdout, stderr) => {
      const output = (stdout + stderr).trim();
      if (error) {
        reject(new Error(output || error.message));
      } else {
        resolve(output);
      }
    }).stdin?.end();
  });
}
