import type {
  Coexpression,
  FromStateView,
  Scan,
  State,
  SuspendedGenerator,
  ToStateView,
} from "../src/debug/protocol";
import { button, element } from "./elements";

const editor = acquireVsCodeApi();

function send(message: FromStateView): void {
  editor.postMessage(message);
}

function section(name: string, title: string, rows: Node[], ifEmpty: string): HTMLElement {
  const body = rows.length ? element("ol", "", ...rows) : element("p", "note", ifEmpty);
  return element("section", name, element("h2", "", title), body);
}

function scanRow(scan: Scan, index: number): HTMLElement {
  const position = element("span", "position");
  position.setAttribute("role", "img");
  position.setAttribute("aria-label", `position ${scan.pos}`);
  const subject = element(
    "code",
    "subject",
    element("span", "before", scan.before),
    position,
    element("span", "after", scan.after),
  );
  const facts = `${index ? "enclosing: " : ""}&pos = ${scan.pos}, *&subject = ${scan.length}`;
  return element("li", "", subject, element("div", "note", facts));
}

function generatorRow(generator: SuspendedGenerator, index: number): HTMLElement {
  const reveal = (): void => {
    send({ kind: "reveal", generator: index });
  };
  const place = button("place", reveal, `line ${generator.line}`);
  place.title = generator.path;
  const results = generator.results.map((image) => element("code", "result", image));
  return element(
    "li",
    "",
    element("div", "heading", element("code", "source", generator.text), place),
    element("div", "results", element("span", "note", "produced"), ...results),
    element("div", "note", index ? "" : "next to be resumed"),
  );
}

function coexpressionRow({ name, text, count }: Coexpression): HTMLElement {
  const words = name.split(/(?<= )/).map((word) => element("span", "", word));
  // &main has no source, and Icon counts its start as a result.
  const produced = text && `has produced ${count} result${count === 1 ? "" : "s"}`;
  return element(
    "li",
    "",
    element("div", "", element("code", "name", ...words)),
    element("code", "source", text),
    element("div", "note", produced),
  );
}

function drawing({ happened, scans, generators, coexpressions }: State): HTMLElement[] {
  // Every program starts in an environment whose subject is empty, and that one says nothing.
  const entered = scans.at(-1)?.length === 0 ? scans.slice(0, -1) : scans;
  return [
    element("p", "happened", happened),
    section("scans", "Subject", entered.map(scanRow), "No string is being scanned."),
    section(
      "generators",
      "Suspended generators",
      generators.map(generatorRow),
      "This procedure holds none.",
    ),
    section("coexpressions", "Co-expression stack", coexpressions.map(coexpressionRow), ""),
  ];
}

const page = element("main", "", element("p", "note", "This fills in when the program stops."));
document.body.append(page);

window.addEventListener("message", ({ data }: MessageEvent<ToStateView>) => {
  // While the program runs the last drawing stays, dimmed, so that stepping does not flicker.
  page.ariaBusy = String(data.kind === "running");
  if (data.kind === "stopped") {
    page.replaceChildren(...drawing(data.state));
  } else if (data.kind === "note") {
    page.replaceChildren(element("p", "note", data.message));
  }
});
send({ kind: "ready" });
