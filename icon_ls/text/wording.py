"""Phrases that hover and diagnostics share."""

from __future__ import annotations

from collections.abc import Sequence

from icon_runtime.analysis.domain import typesets
from icon_runtime.syntax import tree

_LONGEST = 40


def printable(text: str) -> str:
    """Text on one line, with a space for each control character."""
    return "".join(each if each.isprintable() else " " for each in text)


def excerpt(node: tree.Node) -> str:
    """A node's source text on one line, truncated with `…` if it is long."""
    first, *rest = node.span.text.split("\n", 1)
    text = printable(first[: _LONGEST + 1]).strip()
    return text[: _LONGEST - 1].rstrip() + "…" if rest or len(first) > _LONGEST else text


def series(words: Sequence[str], conjunction: str = "and") -> str:
    """Join words as in "a, b and c"."""
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if words[1:] else "".join(words)


def plural(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def type_names(types: frozenset[str]) -> list[str]:
    """The names of some types, in the standard order."""
    return [name for name in typesets.NAMES if name in types]


def a_value_of(types: frozenset[str]) -> str:
    """A noun phrase for a set of types, such as "a list or null"."""
    articles = {"null": "", "integer": "an ", "expression": "an "}
    return series([articles.get(name, "a ") + name for name in type_names(types)], "or")
