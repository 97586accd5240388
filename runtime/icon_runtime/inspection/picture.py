"""Draws the structures reachable from a value, in Graphviz's DOT language.

A captured expression counts as a structure, since it points to the variables that it shares. The
output is pure ASCII, so it is safe in any encoding.
"""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from itertools import islice

from icon_runtime.inspection.captures import shared_variables
from icon_runtime.inspection.display import readable
from icon_runtime.machine.reporting.image import image
from icon_runtime.machine.values.core import (
    Expression,
    List,
    RecordValue,
    Set,
    Table,
    Value,
    from_key,
)

# A larger picture could not be read, and Graphviz would be slow to lay it out.
MOST_BOXES = 100
MOST_ARROWS = 200
MOST_ROWS = 30
MOST_CHARACTERS = 40

_BOXED = (List, RecordValue, Set, Table, Expression)


class _Verbatim(str):
    """Text to show verbatim. Any other string in a row is an Icon value, and is quoted."""


_BoxRow = tuple[Value, ...]


def _contents(structure: Value) -> tuple[int, Iterator[_BoxRow]]:
    """The number of rows in a structure's box, and the rows."""
    rows: list[_BoxRow]
    match structure:
        case List():
            return structure.size, ((_Verbatim(i), each) for i, each in enumerate(structure, 1))
        case Set():
            return len(structure.entries), ((from_key(key),) for key in structure.entries)
        case Table(default=default):
            rows = [] if default is None else [(_Verbatim("default"), default)]
            size = len(rows) + len(structure.entries)
            rows += [(from_key(k), v) for k, v in islice(structure.entries.items(), MOST_ROWS)]
            return size, iter(rows)
        case RecordValue():
            rows = list(zip(map(_Verbatim, structure.field_names), structure.values(), strict=True))
        case _:
            shared = [(_Verbatim(n), each.get()) for n, each in shared_variables(structure).items()]
            rows = [(_Verbatim("$" + " ".join(structure.text.split())),), *shared]
    return len(rows), iter(rows)


def _markup(text: str) -> str:
    if len(text) > MOST_CHARACTERS:
        text = text[: MOST_CHARACTERS - 1] + "…"
    text = "".join(c if c.isprintable() else "\ufffd" for c in text)
    # Graphviz treats backslashes as escapes, and cannot parse a lone `]`.
    text = escape(text, quote=False).replace("\\", "\\\\").replace("]", "&#93;")
    return text.encode("ascii", "xmlcharrefreplace").decode()


class _Picture:
    def __init__(self) -> None:
        self.structures: list[Value] = []
        self.numbers: dict[int, int] = {}
        self.arrows: list[str] = []
        self.is_cut = False

    def number(self, value: Value) -> int | None:
        """The number of the box to point to for `value`, if there is room for box and arrow."""
        if not isinstance(value, _BOXED):
            return None
        is_new = id(value) not in self.numbers
        if len(self.arrows) == MOST_ARROWS or (is_new and len(self.structures) == MOST_BOXES):
            self.is_cut = True
            return None
        if is_new:
            self.structures.append(value)
            self.numbers[id(value)] = len(self.structures)
        return self.numbers[id(value)]

    def cell(self, box: int, port: str, value: Value, span: int) -> str:
        if isinstance(value, _Verbatim):
            return f'<td colspan="{span}"><i>{_markup(value)}</i></td>'
        if target := self.number(value):
            # Without explicit sides, Graphviz draws arrows across the boxes.
            side = ":w" if port.endswith("_0") and span == 1 else ":e"
            arrival = side if target == box else ""
            self.arrows.append(f"  s{box}:{port}{side} -> s{target}:top{arrival};")
            return f'<td colspan="{span}" port="{port}">&bull;</td>'
        return f'<td colspan="{span}">{_markup(readable(value, 4 * MOST_CHARACTERS))}</td>'

    def box(self, box: int, structure: Value) -> str:
        size, rows = _contents(structure)
        lines = [f'<td colspan="2" port="top" bgcolor="lightgrey">{_markup(image(structure))}</td>']
        for at, row in enumerate(islice(rows, MOST_ROWS)):
            cells = (self.cell(box, f"p{at}_{i}", v, 2 // len(row)) for i, v in enumerate(row))
            lines.append("".join(cells))
        if size > MOST_ROWS:
            lines.append(f'<td colspan="2"><i>{size - MOST_ROWS} more</i></td>')
        body = "".join(f"    <tr>{line}</tr>\n" for line in lines)
        table = f'<table border="0" cellborder="1" cellspacing="0">\n{body}  </table>'
        return f"  s{box} [label=<{table}>];"


def dot(value: Value) -> str:
    """A box for each structure and an arrow for each pointer, so sharing and cycles show."""
    picture = _Picture()
    lines = ["digraph structures {", "  rankdir=LR;", "  node [shape=plain];"]
    if picture.number(value):
        lines += ["  start [shape=point];", "  start -> s1:top;"]
    else:
        lines.append(f"  value [label=<{_markup(readable(value, 4 * MOST_CHARACTERS))}>];")
    # Drawing one structure may add others to the list.
    for number, structure in enumerate(picture.structures, 1):
        lines.append(picture.box(number, structure))
    if picture.is_cut:
        lines.append('  label="Too large to draw whole: some structures are only named.";')
    return "\n".join([*lines, *picture.arrows, "}", ""])
