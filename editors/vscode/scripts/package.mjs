// Makes the .vsix: `node scripts/package.mjs [OUTPUT]`. PYTHON names the Python that builds the wheel.

import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const extension = path.dirname(path.dirname(fileURLToPath(import.meta.url)));
const project = path.join(extension, "..", "..");
const output = path.resolve(process.argv[2] ?? path.join(project, "dist", "icon-tools.vsix"));
const python = process.env.PYTHON ?? (process.platform === "win32" ? "python" : "python3");

/** Bundles the code, and gives the folders of the npm packages that went into it. */
async function bundle(stage) {
  const common = { absWorkingDir: extension, bundle: true, minify: true, metafile: true };
  const host = await build({
    ...common,
    entryPoints: ["src/extension.ts", "src/debug/layout-worker.ts"],
    outdir: path.join(stage, "dist"),
    platform: "node",
    target: "node20",
    external: ["vscode"],
  });
  await build({
    ...common,
    entryPoints: ["state", "graph"].flatMap((name) => [`views/${name}.ts`, `views/${name}.css`]),
    outdir: path.join(stage, "dist", "views"),
  });
  const packageOf = (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [];
  return new Set(Object.keys(host.metafile.inputs).flatMap(packageOf));
}

function notice(folder) {
  const read = (name) => fs.readFileSync(path.join(extension, folder, name), "utf8");
  const { name, version, license } = JSON.parse(read("package.json"));
  const file = fs.readdirSync(path.join(extension, folder)).find((each) => /^licen/i.test(each));
  const text = file ? read(file) : "Its notice is at the end of the script that holds it.\n";
  return `== ${name} ${version} (${license})\n\n${text}`;
}

const GRAPHVIZ = `== Graphviz and Expat, which @viz-js/viz holds in compiled form

Graphviz is under the Eclipse Public License; its source is at https://graphviz.org.
Expat is under the MIT License; its source is at https://libexpat.github.io.
`;

const stage = fs.mkdtempSync(path.join(os.tmpdir(), "icon-vsix-"));
try {
  const { files } = JSON.parse(fs.readFileSync(path.join(extension, "package.json"), "utf8"));
  for (const name of ["package.json", ...files.filter((each) => each !== "dist")]) {
    const from = path.join(name === "LICENSE" ? project : extension, name);
    fs.cpSync(from, path.join(stage, name), { recursive: true });
  }
  const notices = [...(await bundle(stage))].sort().map(notice);
  const dist = path.join(stage, "dist");
  fs.writeFileSync(path.join(dist, "third-party-notices.txt"), [...notices, GRAPHVIZ].join("\n"));
  const wheel = ["-m", "pip", "wheel", "--quiet", "--disable-pip-version-check", "--no-deps"];
  execFileSync(python, [...wheel, "--wheel-dir", dist, project], { stdio: "inherit" });
  fs.mkdirSync(path.dirname(output), { recursive: true });
  await createVSIX({
    cwd: stage,
    packagePath: output,
    dependencies: false,
    allowMissingRepository: true,
  });
} finally {
  fs.rmSync(stage, { recursive: true, force: true });
}
