"""Writes docs/builtins.md, from the declarations of the built-ins, to standard output."""

from __future__ import annotations

import sys
from collections.abc import Iterable

from icon_ls.hover.help import builtin_help, describe_types
from icon_ls.text.labels import signature
from icon_runtime.analysis.domain.shapes import shape_of
from icon_runtime.analysis.domain.typesets import named
from icon_runtime.analysis.transfer.operands import count_of
from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.builtins.declaration import BuiltinFunction, BuiltinKeyword

INTRODUCTION = """\
<!-- Made from the declarations by: python tools/builtins_page.py > docs/builtins.md -->

# Built-in functions and keywords

A parameter shows the type that its argument is converted to, and what replaces a null or omitted
argument. One with `…` takes all remaining arguments. The results are in the words of
[hover](hover.md). [Differences from Icon 9.5](differences.md) lists where these depart from
Arizona's."""
FAMILIES = {
    "converting": "Conversion",
    "numeric": "Numbers",
    "strings": "Strings",
    "scanning": "String analysis and scanning",
    "structures": "Structures",
    "files": "Input and output",
    "system": "The system, errors and ending",
    "reflection": "Procedures and variables",
}
BORROWED = {
    **dict.fromkeys(("abs", "iand", "ior", "ixor", "icom"), "numeric"),
    **dict.fromkeys(("get", "pop", "pull", "key"), "structures"),
    **dict.fromkeys(("type", "image"), "converting"),
}
"""The family of each function whose implementation is Python's or the machine's."""
GRAPHICS = """\
## Known by name only

The editor tools know these, but `icon-run` has no graphics and no `loadfunc`. Calling one of the
functions is error 121, and the keywords fail."""


def _row(title: str, each: BuiltinFunction | BuiltinKeyword) -> str:
    results = shape_of(count_of(each.results), named(each.types), False).words
    if each.types:
        results += f": {describe_types(each.types)}"
    cells = (f"`{title}`", results, builtin_help(each))
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _table(builtins: Iterable[BuiltinFunction | BuiltinKeyword]) -> str:
    rows = [
        _row(signature(each) if isinstance(each, BuiltinFunction) else f"&{each.name}", each)
        for each in sorted(builtins, key=lambda each: (isinstance(each, BuiltinKeyword), each.name))
    ]
    return "\n".join(["| Built-in | Results | Meaning |", "|---|---|---|", *rows])


def page() -> str:
    families: dict[str, list[BuiltinFunction]] = {family: [] for family in FAMILIES}
    absent: list[BuiltinFunction | BuiltinKeyword] = [
        each for each in KEYWORDS.values() if each.needs_graphics
    ]
    for name, function in FUNCTIONS.items():
        if function.runs:
            module = function.implementation.__module__.rpartition(".")[2]
            families[BORROWED.get(name, module)].append(function)
        else:
            absent.append(function)
    parts = [INTRODUCTION]
    for family, title in FAMILIES.items():
        parts += f"## {title}", _table(families[family])
    parts += "## Keywords", _table(each for each in KEYWORDS.values() if not each.needs_graphics)
    return "\n\n".join([*parts, GRAPHICS, _table(absent)]) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())
