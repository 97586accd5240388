"""Queries on a file as it is written: without included text, and without preprocessing."""

from __future__ import annotations

import re
from collections.abc import Iterator

from icon_runtime.syntax import tree
from icon_runtime.syntax.lexer import Lexed, lex
from icon_runtime.syntax.source import Source, Span

_CONDITIONAL = re.compile(r"\s*(if|else|endif)")


def own_declarations(module: tree.Module) -> Iterator[tree.Declaration]:
    """The declarations written in the module's own file, rather than in one that it includes."""
    return (each for each in module.declarations if each.span.source is module.source)


def own_procedures(module: tree.Module) -> Iterator[tree.Procedure]:
    return (each for each in own_declarations(module) if isinstance(each, tree.Procedure))


def own_conditionals(module: tree.Module) -> Iterator[tuple[str, Span]]:
    """The conditional directives of the module's own file, each with "if", "else" or "endif"."""
    for line in module.directives.lines:
        if line.source is module.source and (found := _CONDITIONAL.match(line.text, 1)):
            yield found[1], line


def lex_range(source: Source, start: int, end: int) -> Lexed:
    """The tokens of some text as it is written, without preprocessing."""
    return lex(
        source.text[start:end], lambda first, last: Span(source, start + first, start + last)
    )
