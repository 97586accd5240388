"""Values and source as one line of text for a person."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice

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
from icon_runtime.machine.values.errors import IconError
from icon_runtime.syntax import tree

_CONTROL = (tree.If, tree.Case, tree.While, tree.Until, tree.Every, tree.Repeat, tree.Scan)
_MAX_ITEMS = 8
_ITEM_CHARACTERS = 24
_MULTIBYTE = re.compile(
    r"([\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})"
)
"""A multi-byte UTF-8 character, within an Icon string of bytes."""


def escaped(text: str) -> str:
    """The inside of a string's image, but with printable UTF-8 characters as themselves."""
    parts = _MULTIBYTE.split(text)
    for index, part in enumerate(parts):
        wide = part.encode("latin-1").decode(errors="ignore") if index % 2 else ""
        parts[index] = wide if wide and wide.isprintable() else image(part)[1:-1]
    return "".join(parts)


def whole_characters(text: str, cut: int) -> int:
    """The last offset at or before `cut` that does not split a UTF-8 character."""
    for start in range(max(cut - 3, 0), cut):
        if (found := _MULTIBYTE.match(text, start)) and found.end() > cut:
            return start
    return cut


def readable(value: Value, most: int | None = None) -> str:
    """A value's image, with UTF-8 as text. A string is cut after `most` bytes."""
    if not isinstance(value, str):
        return image(value)
    if most is None or len(value) <= most:
        return f'"{escaped(value)}"'
    return f'"{escaped(value[: whole_characters(value, most)])}…"'


def summary(value: Value, most: int | None = None) -> str:
    """Like `readable`, followed by the first few elements if the value is a structure."""

    def item(element: Value) -> str:
        return readable(element, _ITEM_CHARACTERS)

    def listed(items: Iterable[str], size: int) -> str:
        return ", ".join([*islice(items, _MAX_ITEMS), *"…"[: size > _MAX_ITEMS]])

    match value:
        case List():
            inside = f"[{listed(map(item, value), value.size)}]"
        case Set(entries=entries):
            inside = f"{{{listed((item(from_key(key)) for key in entries), len(entries))}}}"
        case Table(entries=entries):
            pairs = (f"{item(from_key(key))}: {item(each)}" for key, each in entries.items())
            inside = f"{{{listed(pairs, len(entries))}}} default {item(value.default)}"
        case RecordValue():
            fields = zip(value.field_names, value.values(), strict=True)
            inside = f"({listed((f'{name}: {item(v)}' for name, v in fields), len(value.slots))})"
        case Expression():
            inside = "$" + one_line(value.text)
        case _:
            return readable(value, most)
    return f"{image(value)} {inside}"


def sequence(images: Iterable[str], complete: bool = True) -> str:
    """A result sequence in the notation of the Icon technical reports: `{1, 2, …}`."""
    return f"{{{', '.join([*images, *'…'[: not complete]])}}}"


def one_line(text: str, most: int = 60) -> str:
    text = re.sub(r"\s*\n\s*", " ", text[: 8 * most])
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def quoted(node: tree.Node) -> str:
    """A node's source on one line. For a control structure, only its first line is used."""
    first, more, _ = (text := node.span.text).partition("\n")
    return one_line(f"{first.rstrip()} …" if more and isinstance(node, _CONTROL) else text)


def error_text(error: IconError) -> str:
    parts = [f"run-time error {error.number}" + (f": {error.text}" if error.text else "")]
    if error.value is not ...:
        parts.append(f"offending value: {readable(error.value, 60)}")
    return "; ".join(filter(None, [*parts, error.note]))
