"""The steps of an answer, and the words that the questions share."""

from __future__ import annotations

import os
from typing import NamedTuple

from icon_dap.engine.questions.events import Event, Write
from icon_dap.engine.questions.operands import LITERALS, inner, operands
from icon_dap.engine.questions.past import Past
from icon_dap.engine.running.build import WAITING_SITE, DebugBuild, span_of
from icon_dap.engine.running.moments import END, Moment
from icon_runtime.inspection.display import quoted
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

_MOST_ARGUMENTS = 8


class Step(NamedTuple):
    """One line of an answer, and the moment that it tells of. It is plain data."""

    moment: Moment
    site: int
    """The number of the site whose source to show."""
    text: str
    depth: int = 0
    """1 for an aside, such as an alternative that was tried."""


class Answer(NamedTuple):
    title: str
    steps: list[Step]
    note: str = ""
    """What the steps leave out, or why there are none."""


def step(past: Past, at: Event | Write, text: str, depth: int = 0) -> Step:
    moment, number = at.moment, at.moment.site
    if moment == END or number == WAITING_SITE:
        site = past.stacks.top().frame.site
        number = next(n for n, each in past.build.sites.items() if each is site)
    return Step(moment, number, text, depth)


def source_of(build: DebugBuild, number: int) -> Span:
    site = build.sites[number]
    assert site.routine
    return span_of(site if site.node else site._replace(node=site.routine.node))


def file_and_line(span: Span) -> str:
    return f"{os.path.basename(span.source.name)}:{span.line}"


def where(past: Past, each: Step) -> str:
    return file_and_line(past.build.origins.of(source_of(past.build, each.site)))


def with_values(past: Past, event: Event) -> str:
    """An event's operation with values for its operands, or "" if that would say nothing new."""
    node = past.site(event).node
    parts = [*map(inner, operands(node))]
    is_named = isinstance(node, tree.Call) and isinstance(parts[0], tree.Name)
    if all(isinstance(each, (*LITERALS, tree.Empty)) for each in parts[is_named:]):
        return ""
    event = past.complete(event)
    shown = [
        quoted(each)
        if isinstance(each, tree.Keyword) and value and value.kind == "cset"
        else str(value or quoted(each))
        for each, value in zip(parts, event.operands, strict=True)
    ]
    match node:
        case tree.Unary():
            text = node.op + shown[0]
        case tree.Binary():
            text = f" {node.op} ".join(shown)
        case tree.Call():
            callee = event.operands[0]
            is_procedure = callee and callee.kind in ("procedure", "function", "record constructor")
            more = ["…"] * (len(shown) > _MOST_ARGUMENTS + 1)
            name = callee.identity if callee and is_procedure else shown[0]
            text = f"{name}({', '.join(shown[1 : _MOST_ARGUMENTS + 1] + more)})"
        case tree.Subscript():
            text = "{}[{}]".format(*shown)
        case tree.Section():
            text = f"{shown[0]}[{shown[1]}{node.op}{shown[2]}]"
        case tree.ToBy():
            text = " by ".join([f"{shown[0]} to {shown[1]}", *shown[2:]])
        case _:
            return ""
    return "" if text.replace(" ", "") == quoted(node).replace(" ", "") else text
