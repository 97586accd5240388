"""Folding ranges and selection ranges."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from icon_ls.features.cursor import nodes_at
from icon_ls.text.as_written import own_conditionals, own_declarations
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

_BRACKETED = (tree.Compound, tree.Case, tree.ListLiteral, tree.Parentheses, tree.Call)
_MOST_SELECTIONS = 100


class Fold(NamedTuple):
    first: int
    last: int
    """Lines count from 1. The first line stays visible when the range is folded."""
    kind: Literal["comment", "imports", "region"] | None = None


def folds(module: tree.Module) -> list[Fold]:
    source = module.source
    comments = [
        each.line for each in module.comments if each.source is source and _is_whole_line(each)
    ]
    links = [each.span.line for each in own_declarations(module) if isinstance(each, tree.Link)]
    found = [
        *(Fold(*run, "comment") for run in _runs(comments)),
        *(Fold(*run, "imports") for run in _runs(links)),
        *_conditionals(module),
    ]
    for declaration in own_declarations(module):
        for node in tree.walk(declaration):
            if isinstance(node, (tree.Declaration, *_BRACKETED)) and node.span.source is source:
                first = node.mark.line if isinstance(node, tree.Expr) else node.span.line
                # Keep the line of `end` or a closing bracket visible, as more code may follow.
                found.append(Fold(first, node.span.after().line - 1))
    widest = {fold.first: fold for fold in sorted(found, key=lambda fold: fold.last)}
    return sorted(fold for fold in widest.values() if fold.first < fold.last)


def _is_whole_line(comment: Span) -> bool:
    return not comment.source.text[comment.start - comment.column + 1 : comment.start].strip()


def _runs(lines: list[int]) -> Iterator[tuple[int, int]]:
    """The first and last number of each run of consecutive line numbers."""
    start = 0
    for index, line in enumerate(lines):
        if index + 1 == len(lines) or lines[index + 1] > line + 1:
            yield lines[start], line
            start = index + 1


def _conditionals(module: tree.Module) -> Iterator[Fold]:
    opened: list[int] = []
    for word, directive in own_conditionals(module):
        if word != "if" and opened:
            yield Fold(opened.pop(), directive.line - 1, "region")
        if word != "endif":
            opened.append(directive.line)


def selections(module: tree.Module, offset: int) -> list[Span]:
    """The nested spans around a cursor, from the innermost to the whole file."""
    source = module.source
    spans = [source.span(0, len(source.text))]
    comments = [each for each in module.comments if each.touches(source, offset)]
    for span in [*(node.span for node in nodes_at(module, offset)), *comments]:
        outer = spans[-1]
        if span != outer and outer.start <= span.start < span.end <= outer.end:
            spans.append(span)
    return spans[::-1][:_MOST_SELECTIONS]
