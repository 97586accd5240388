"""Shows the real icon-ls and icon-dap at work on examples/demo.icn, through the tests' clients."""

from __future__ import annotations

import html
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support import dap, lsp  # noqa: E402

EXAMPLE = ROOT / "examples" / "demo.icn"
HOVERS = ("10) ▸* (", '▸words("to', "word ▸== ", "▸upto(")
STOPS = 4


def heading(text: str) -> None:
    print(f"\n{text}\n{'=' * len(text)}")


def underline(line: int, start: int, end: int) -> None:
    """Lines and columns count from 0."""
    text = EXAMPLE.read_text(encoding="utf-8").split("\n")[line]
    print(f"\n{line + 1:3} {text}\n    {' ' * start}{'^' * (end - start)}")


def show(found: dict[str, dict[str, int]], text: str) -> None:
    underline(found["start"]["line"], found["start"]["character"], found["end"]["character"])
    print(*(f"    {line}" for line in text.splitlines() if line.strip()), sep="\n")


def plain(markdown: str) -> str:
    shape = markdown.partition("\n---")[0]
    return html.unescape(re.sub(r"```\w*|\*\*|`|\\(?=\W)", "", shape))


def language_server() -> None:
    client = lsp.Client(EXAMPLE.parent).initialize()
    buffer = client.open(EXAMPLE.name)
    heading("icon-ls: diagnostics")
    for each in client.expect("textDocument/publishDiagnostics")["diagnostics"]:
        show(each["range"], f"{each['code']}: {each['message']}")
    heading("icon-ls: hover")
    for place in HOVERS:
        hover = buffer.ask("hover", place)
        show(hover["range"], plain(hover["contents"]["value"]))
    client.stop()


def debugger() -> None:
    heading("icon-dap: stopping on suspend and resume")
    with dap.Client().launch(EXAMPLE, filters=["suspend", "resume"]) as client:
        for number in range(STOPS):
            stop = client.go() if number else client.wait()
            frame, scanning = client.frames()[0], client.values("Scanning")
            underline(frame["line"] - 1, frame["column"] - 1, frame["endColumn"] - 1)
            print(f"    {stop.reason}: {stop.description}")
            print("    &subject = {&subject}, &pos = {&pos}: {position}".format_map(scanning))
            for role, value in client.values("Co-expressions").items():
                print(f"    {role:9} {value}")
        client.request("setExceptionBreakpoints", filters=[])
        status = client.go()
        heading(f"The program's output (exit code {status})")
        print(client.output(), end="")


if __name__ == "__main__":
    language_server()
    debugger()
