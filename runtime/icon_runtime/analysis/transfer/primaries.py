"""Abstract evaluation of literals, names and keywords."""

from __future__ import annotations

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import MANY, ONE
from icon_runtime.analysis.domain.results import AbstractLocation, AbstractResult, LocationKind
from icon_runtime.analysis.domain.typesets import (
    ANY,
    CSET,
    INTEGER,
    LIST,
    NULL,
    REAL,
    STRING,
    named,
)
from icon_runtime.analysis.transfer.interpreter import OF_LOCAL, AbstractInterpreter, rule
from icon_runtime.analysis.transfer.operands import ELEMENTS, count_of, operands
from icon_runtime.builtins.catalog import KEYWORDS
from icon_runtime.builtins.declaration import Effect
from icon_runtime.machine.values.conversions import WORD
from icon_runtime.machine.values.core import new_cset
from icon_runtime.program.model import DYNAMIC
from icon_runtime.syntax import tree


@rule(tree.Empty)
def _empty(frame: AbstractInterpreter, node: tree.Empty) -> AbstractResult:
    return AbstractResult(ONE, NULL)


@rule(tree.NumberLiteral)
def _number(frame: AbstractInterpreter, node: tree.NumberLiteral) -> AbstractResult:
    if isinstance(node.value, float):
        return AbstractResult(ONE, REAL)
    return AbstractResult(ONE, INTEGER, (), (node.value,) if node.value < WORD else None)


@rule(tree.StringLiteral)
def _string(frame: AbstractInterpreter, node: tree.StringLiteral) -> AbstractResult:
    return AbstractResult(ONE, STRING, (), (node.value,))


@rule(tree.CsetLiteral)
def _cset(frame: AbstractInterpreter, node: tree.CsetLiteral) -> AbstractResult:
    return AbstractResult(ONE, CSET, (), (new_cset(node.value),))


@rule(tree.Name)
def _name(frame: AbstractInterpreter, node: tree.Name) -> AbstractResult:
    name = node.name
    if slot := frame.slots.get(name):
        place = AbstractLocation(LocationKind.LOCAL, slot, frame.state >> slot & ANY, 0)
    elif (symbol := frame.scope.symbols.get(name)) is None or symbol.kind in DYNAMIC:
        frame.reads_outer = True
        place = frame.place(LocationKind.TYPED, OF_LOCAL, ANY)
    else:
        place = frame.cell(symbol)
    return AbstractResult(ONE, 0, (place,))


@rule(tree.Keyword)
def _keyword(frame: AbstractInterpreter, node: tree.Keyword) -> AbstractResult:
    keyword = KEYWORDS.get(node.name)
    if keyword is None:
        return AbstractResult(frame.produce(node, MANY), ANY)
    count = count_of(keyword.results)
    count = frame.produce(
        node, counts.or_failure(count) if keyword.needs_graphics else count, may_raise=False
    )
    types = named(keyword.types)
    if keyword.assignable:
        return AbstractResult(count, 0, (frame.place(LocationKind.TYPED, "&" + node.name, types),))
    if types == CSET and keyword.effects == Effect.NONE and keyword.implementation:
        return AbstractResult(count, types, (), (keyword.implementation(),))
    return AbstractResult(count, types)


@rule(tree.ListLiteral)
def _list(frame: AbstractInterpreter, node: tree.ListLiteral) -> AbstractResult:
    elements, count = operands(frame, node.elements)
    if frame.state:
        for element in elements:
            frame.world.write(ELEMENTS, frame.value(element))
    return AbstractResult(count, LIST)
