import { createHash } from "node:crypto";
import * as fs from "node:fs/promises";
import * as path from "node:path";
import type * as vscode from "vscode";

import { reason } from "../messages";
import { resolvePath, settings } from "../settings";
import { inFolder, onPath, run } from "./programs";

const PYTHONS = ["python3.13", "python3.12", "python3.11", "python3", "python", "py"];
const IS_RECENT = "import sys; sys.exit(sys.version_info < (3, 11) and 'older than Python 3.11')";
const SCRIPTS = process.platform === "win32" ? "Scripts" : "bin";
const COMMANDS = ["icon-run", "icon-ls", "icon-dap"];

/** The note of the last installation that finished. Half-made environments are never named here. */
interface Installed {
  name: string;
  wheelDigest: string;
}

/** A Python environment in the extension's own storage, for the wheel that the extension carries. */
export class PrivateEnvironment {
  private readonly storage: string;
  private readonly bundle: string;
  private readonly note: string;

  constructor(
    context: vscode.ExtensionContext,
    private readonly log: vscode.LogOutputChannel,
  ) {
    this.storage = context.globalStorageUri.fsPath;
    this.bundle = context.asAbsolutePath("dist");
    this.note = path.join(this.storage, "installed.json");
  }

  /** A command, if the bundled wheel is what is installed. */
  async find(command: string): Promise<string | null> {
    const installed = await this.installed();
    if (!installed || installed.wheelDigest !== (await this.wheel()).digest) {
      return null;
    }
    // An environment stops working when the Python that it links to is removed.
    const scripts = path.join(this.storage, installed.name, SCRIPTS);
    return (await inFolder(scripts, "python")) && inFolder(scripts, command);
  }

  /** A folder with our commands alone, to put on a PATH: the environment's also has its Python. */
  async commandsFolder(): Promise<string | null> {
    const found = await Promise.all(COMMANDS.map((each) => this.find(each)));
    const scripts = found.filter((each) => each !== null);
    if (!scripts[0]) {
      return null;
    }
    const folder = path.join(path.dirname(scripts[0]), "..", "commands");
    await fs.mkdir(folder, { recursive: true });
    for (const script of scripts) {
      if (!(await inFolder(folder, path.basename(script)))) {
        await fs.copyFile(script, path.join(folder, path.basename(script)));
      }
    }
    return folder;
  }

  async wasInstalled(): Promise<boolean> {
    return (await this.installed()) !== undefined;
  }

  async install(signal: AbortSignal): Promise<void> {
    await fs.mkdir(this.storage, { recursive: true });
    const options = { cwd: this.storage, signal };
    const python = await this.python(options);
    const wheel = await this.wheel();
    const previous = await this.installed();
    // A folder of its own, since another window may be installing too.
    const folder = await fs.mkdtemp(path.join(this.storage, "environment-"));
    try {
      this.log.info(`Installing ${wheel.file} in ${folder}, with ${python}`);
      await run(python, ["-I", "-m", "venv", folder], options);
      const pip = ["-I", "-m", "pip", "install", "--disable-pip-version-check", "--no-input"];
      this.log.info(await run(path.join(folder, SCRIPTS, "python"), [...pip, wheel.file], options));
      const installed: Installed = { name: path.basename(folder), wheelDigest: wheel.digest };
      const draft = path.join(folder, "installed.json");
      await fs.writeFile(draft, JSON.stringify(installed));
      await fs.rename(draft, this.note);
    } catch (error) {
      await this.remove(folder);
      throw error;
    }
    if (previous) {
      await this.remove(path.join(this.storage, previous.name));
    }
  }

  private async remove(folder: string): Promise<void> {
    try {
      await fs.rm(folder, { recursive: true, force: true, maxRetries: 3 });
    } catch (error) {
      this.log.warn(`Could not remove ${folder}: ${reason(error)}`);
    }
  }

  private async installed(): Promise<Installed | undefined> {
    try {
      const installed = JSON.parse(await fs.readFile(this.note, "utf8")) as Installed;
      return /^environment-\w+$/.test(installed.name) ? installed : undefined;
    } catch {
      return undefined;
    }
  }

  private async wheel(): Promise<{ file: string; digest: string }> {
    const name = (await fs.readdir(this.bundle)).find((each) => each.endsWith(".whl"));
    if (!name) {
      throw new Error(`There is no wheel in ${this.bundle}.`);
    }
    const file = path.join(this.bundle, name);
    const bytes = await fs.readFile(file);
    return { file, digest: createHash("sha256").update(bytes).digest("hex") };
  }

  private async python(options: { cwd: string; signal: AbortSignal }): Promise<string> {
    const chosen = settings().get<string>("python");
    for (const name of chosen ? [chosen] : PYTHONS) {
      const python = /[\\/]/.test(name) ? resolvePath(name) : await onPath(name);
      try {
        if (python) {
          await run(python, ["-I", "-c", IS_RECENT], options);
          return python;
        }
      } catch (error) {
        this.log.info(`Passing over ${name}: ${reason(error)}`);
      }
    }
    throw new Error(
      chosen
        ? `The setting icon.python names ${chosen}, which is not Python 3.11 or later.`
        : "There is no Python 3.11 or later on PATH. Install one, or name it in icon.python.",
    );
  }
}
