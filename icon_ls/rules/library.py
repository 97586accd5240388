"""Finds the library modules that declare a name, so that a missing `link` can be suggested.

The installed libraries are read once, when a call of an unknown procedure is first seen.
"""

from __future__ import annotations

import re
from collections import defaultdict
from contextlib import suppress
from functools import cache
from pathlib import Path

from icon_runtime.analysis import Analysis
from icon_runtime.program.search import SearchPath

_MOST_MODULES = 3
_DECLARED = {
    ".icn": re.compile(rb"\n(?:procedure|record)[ \t]+(\w+)"),
    ".u2": re.compile(rb"\n\t\d+,0000(?:05|11),(\w+),"),
}
"""For each kind of file, a procedure or record. In ucode, those are the flags of a global."""


def modules_declaring(analysis: Analysis, name: str) -> tuple[str, ...]:
    """The library modules that declare a procedure or record, and can be linked without a clash.

    A module of that very name comes first. Call this through `ProcedureView.query`.
    """
    program = analysis.program
    found = [
        module
        for module, names in _index().get(name, {}).items()
        if not any(each in program.procedures or each in program.records for each in names)
    ]
    return tuple(sorted(found, key=lambda module: (module != name, module))[:_MOST_MODULES])


@cache
def _index() -> dict[str, dict[str, frozenset[str]]]:
    """For each name, the modules that declare it, each with all that it declares."""
    paths: dict[str, Path] = {}
    for folder in SearchPath.from_environment().libraries:
        for suffix in _DECLARED:
            for path in sorted(folder.glob("*" + suffix)):
                paths.setdefault(path.stem, path)
    index: dict[str, dict[str, frozenset[str]]] = defaultdict(dict)
    for module, path in paths.items():
        with suppress(OSError):
            found = _DECLARED[path.suffix].findall(b"\n" + path.read_bytes())
            names = frozenset(each.decode() for each in found)
            if module.isidentifier() and "main" not in names:
                for name in names:
                    index[name][module] = names
    return dict(index)
