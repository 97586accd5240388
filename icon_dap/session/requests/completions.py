"""The `completions` request, for the debug console."""

from __future__ import annotations

import re

from icon_dap.protocol.messages import Arguments, Message
from icon_dap.session.context import RequestContext
from icon_dap.session.positions import characters_in_units, utf16_length
from icon_dap.session.requests.registry import handles
from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS


def _candidates(context: RequestContext, arguments: Arguments, before: str) -> dict[str, str]:
    """The names that can follow the text `before`, each with its DAP completion type."""
    program = context.debugger.build.program
    if before.strip() == ":":
        return dict.fromkeys(
            ("step", "graph", "help", "why", "origin", "history", "go", "return", "back"), "keyword"
        )
    if before.endswith("&"):
        return dict.fromkeys(KEYWORDS, "keyword")
    if before.endswith("."):
        return {each.name: "field" for record in program.records.values() for each in record.fields}
    kinds = {"global": "variable", "record": "constructor"}
    names = {name: "function" for name, function in FUNCTIONS.items() if function.runs}
    names |= {name: kinds.get(symbol.kind, "function") for name, symbol in program.globals.items()}
    own = context.scope(arguments).frame.variables() if context.debugger.stop else ()
    return names | dict.fromkeys([*own, *context.debugger.scratch], "variable")


@handles("completions")
def _completions(context: RequestContext, arguments: Arguments) -> Message:
    positions, lines = context.positions, arguments.need("text", str).split("\n")
    number = positions.line(arguments.get("line", int, positions.first_line))
    line = lines[min(max(number, 1), len(lines)) - 1]
    typed_so_far = line[
        : characters_in_units(line, arguments.need("column", int) - positions.first_column)
    ]
    word = re.split(r"\W", typed_so_far, flags=re.ASCII)[-1]
    names = _candidates(context, arguments, typed_so_far[: len(typed_so_far) - len(word)])
    # Omit `start`, which editors count differently. Without it, they replace the word.
    return {
        "targets": [
            {"label": name, "type": kind, "length": utf16_length(word)}
            for name, kind in sorted(names.items())
            if name.startswith(word)
        ]
    }
