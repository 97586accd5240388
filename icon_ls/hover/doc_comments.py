"""Extracts the comment that documents a declaration."""

from __future__ import annotations

import re
from itertools import takewhile
from textwrap import dedent

from icon_runtime.syntax import tree

_LINES = 30
_RULER = re.compile(r"\s*#[#=*+\-\s]{8,}$")


def doc_comment(declaration: tree.Procedure | tree.Record | tree.Global) -> str:
    """The comment on a declaration's first line, and the comment block above the declaration.

    If there is no such block, the declaration's entry in the file's header is used.
    """
    span = declaration.span
    text = span.source.text
    start = span.start - span.column + 1
    beside = re.match(r"[^#\n\"']*#+:?(.*)", text[start : text.find("\n", start)])
    lines = _above(text, start) if not text[start : span.start].strip() else []
    if not lines and not isinstance(declaration, tree.Global):
        lines = _in_header(text, declaration.name.name)
    lines = [line.expandtabs().lstrip() for line in lines]
    block = dedent("\n".join(line.lstrip("#").rstrip() for line in lines[:_LINES])).strip("\n")
    parts = [beside[1].strip() if beside else "", block + ("\n…" if lines[_LINES:] else "")]
    return "\n\n".join(filter(None, parts))


def _above(text: str, start: int) -> list[str]:
    """The comment lines above an offset.

    One blank line may separate them from the declaration, unless it follows a ruler (`#####…`),
    which ends a file's header.
    """
    lines: list[str] = []
    gap = False
    while start > 0:
        previous = text.rfind("\n", 0, start - 1) + 1
        line, start = text[previous : start - 1], previous
        if not (line.strip() or lines or gap):
            gap = True
        elif _RULER.match(line):
            if gap or lines:
                break
        elif line.lstrip().startswith("#") and not line.startswith("#!"):
            lines.append(line)
        else:
            break
    return lines[::-1]


def _in_header(text: str, name: str) -> list[str]:
    """A procedure's paragraph in a file header in the Icon Program Library's style."""
    header = re.match(r"(?:[ \t]*(?:#.*)?\n)*", text)
    entry = rf"^#[ \t]+{name}[({{].*\n(?:#[ \t]+\S.*\n)*"
    found = header and re.search(entry, header[0], re.MULTILINE)
    if not found:
        return []
    first, *rest = found[0].splitlines()
    # In a list with no blank lines, the next entry is indented as this one is.
    following = re.compile(re.escape(first[: first.index(name)]) + r"\w+[({]")
    return [first, *takewhile(lambda line: not following.match(line), rest)]
