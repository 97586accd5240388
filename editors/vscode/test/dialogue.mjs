// Launches, breaks, steps and inspects with Microsoft's client.
// Usage: node dialogue.mjs PYTHON ICON_DAP PROGRAM

import { DebugClient } from "@vscode/debugadapter-testsupport";
import assert from "node:assert/strict";
import process from "node:process";

const [python, adapter, program] = process.argv.slice(2);
const client = new DebugClient(python, adapter, "icon");
client.defaultTimeout = 240_000;

async function scope(name, threadId) {
  const [top] = (await client.stackTraceRequest({ threadId })).body.stackFrames;
  const { scopes } = (await client.scopesRequest({ frameId: top.id })).body;
  const { variablesReference } = scopes.find((each) => each.name === name);
  const { variables } = (await client.variablesRequest({ variablesReference })).body;
  return Object.fromEntries(variables.map((each) => [each.name, each.value]));
}

/** Makes a request, and checks the stop that follows. Gives the thread that stopped. */
async function stopsAfter(request, reason, line) {
  const [event] = await Promise.all([
    client.waitForEvent("stopped"),
    client.assertStoppedLocation(reason, { path: program, line }),
    request(),
  ]);
  return event.body.threadId;
}

let output = "";
client.on("output", ({ body }) => (output += body.category === "stdout" ? body.output : ""));

await client.start();
try {
  const [stop] = await Promise.all([
    client.waitForEvent("stopped"),
    client.hitBreakpoint({ program, args: ["20"] }, { path: program, line: 3 }),
  ]);
  const { threadId } = stop.body;
  assert.equal((await scope("Locals", threadId)).n, "20");

  await stopsAfter(() => client.stepInRequest({ threadId }), "step", 8);
  const { stackFrames } = (await client.stackTraceRequest({ threadId })).body;
  assert.deepEqual(
    stackFrames.map((frame) => /^\w+/.exec(frame.name)[0]),
    ["twice", "main"],
  );
  const asked = { expression: "1 to x by 8", frameId: stackFrames[0].id, context: "repl" };
  assert.equal((await client.evaluateRequest(asked)).body.result, "{1, 9, 17}");

  await stopsAfter(() => client.nextRequest({ threadId }), "step", 9);
  assert.equal((await scope("Locals", threadId)).y, "40");

  const [exit] = await Promise.all([
    client.waitForEvent("exited"),
    client.waitForEvent("terminated"),
    client.continueRequest({ threadId }),
  ]);
  assert.equal(exit.body.exitCode, 0);
  assert.equal(output, "40\n");
  console.log("The dialogue passed.");
} finally {
  await client.stop();
}
// The client leaves a timer running for each event that it waited for.
process.exit(0);
