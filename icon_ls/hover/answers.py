"""The answer for a place in a file."""

from __future__ import annotations

from typing import NamedTuple

from icon_ls.features.cursor import nodes_at
from icon_runtime.analysis import Analysis
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Source, Span


class Hover(NamedTuple):
    span: Span
    markdown: str


def hover(analysis: Analysis, source: Source, offset: int) -> Hover | None:
    path = nodes_at(analysis.program.modules[0], offset)
    if not path or not isinstance(node := path[-1], tree.Expr):
        return None
    if isinstance(parent := path[-2], tree.Call) and parent.callee is node:
        node = parent
    return Hover(node.span, f"**{analysis.shape(node).words}**")
