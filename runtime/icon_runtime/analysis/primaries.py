"""Abstract evaluation of literals, names and keywords."""

from __future__ import annotations

from icon_runtime.analysis import counts
from icon_runtime.analysis.counts import MANY, ONE
from icon_runtime.analysis.frame import OF_LOCAL, Frame, rule
from icon_runtime.analysis.operands import ELEMENTS, count_of, operands
from icon_runtime.analysis.outcomes import Outcome, Place, Where
from icon_runtime.analysis.typesets import ANY, CSET, INTEGER, LIST, NULL, REAL, STRING, named
from icon_runtime.builtins.catalog import KEYWORDS
from icon_runtime.builtins.declaration import Effect
from icon_runtime.machine.conversions import WORD
from icon_runtime.machine.values import new_cset
from icon_runtime.program.model import DYNAMIC
from icon_runtime.syntax import tree


@rule(tree.Empty)
def _empty(frame: Frame, node: tree.Empty) -> Outcome:
    return Outcome(ONE, NULL)


@rule(tree.NumberLiteral)
def _number(frame: Frame, node: tree.NumberLiteral) -> Outcome:
    if isinstance(node.value, float):
        return Outcome(ONE, REAL)
    return Outcome(ONE, INTEGER, (), (node.value,) if node.value < WORD else None)


@rule(tree.StringLiteral)
def _string(frame: Frame, node: tree.StringLiteral) -> Outcome:
    return Outcome(ONE, STRING, (), (node.value,))


@rule(tree.CsetLiteral)
def _cset(frame: Frame, node: tree.CsetLiteral) -> Outcome:
    return Outcome(ONE, CSET, (), (new_cset(node.value),))


@rule(tree.Name)
def _name(frame: Frame, node: tree.Name) -> Outcome:
    name = node.name
    if slot := frame.slots.get(name):
        place = Place(Where.LOCAL, slot, frame.state >> slot & ANY, 0)
    elif (symbol := frame.scope.symbols.get(name)) is None or symbol.kind in DYNAMIC:
        frame.reads_outer = True
        place = frame.place(Where.TYPED, OF_LOCAL, ANY)
    else:
        place = frame.cell(symbol)
    return Outcome(ONE, 0, (place,))


@rule(tree.Keyword)
def _keyword(frame: Frame, node: tree.Keyword) -> Outcome:
    keyword = KEYWORDS.get(node.name)
    if keyword is None:
        return Outcome(frame.produce(node, MANY), ANY)
    count = count_of(keyword.results)
    count = frame.produce(
        node, counts.or_failure(count) if keyword.needs_graphics else count, may_raise=False
    )
    types = named(keyword.types)
    if keyword.assignable:
        return Outcome(count, 0, (frame.place(Where.TYPED, "&" + node.name, types),))
    if types == CSET and keyword.effects == Effect.NONE and keyword.implementation:
        return Outcome(count, types, (), (keyword.implementation(),))
    return Outcome(count, types)


@rule(tree.ListLiteral)
def _list(frame: Frame, node: tree.ListLiteral) -> Outcome:
    elements, count = operands(frame, node.elements)
    if frame.state:
        for element in elements:
            frame.world.write(ELEMENTS, frame.value(element))
    return Outcome(count, LIST)
