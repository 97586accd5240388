"""Abstract evaluation of literals, names and keywords."""

from __future__ import annotations

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import MANY, ONE
from icon_runtime.analysis.domain.results import AbstractLocation, AbstractResult, LocationKind
from icon_runtime.analysis.domain.typesets import (
    CSET,
    INTEGER,
    LIST,
    NULL,
    OUTER,
    REAL,
    STRING,
    TOP,
    named,
    opaque,
)
from icon_runtime.analysis.transfer.interpreter import NON_ESCAPING, AbstractInterpreter, transfer
from icon_runtime.analysis.transfer.operands import count_of, operands
from icon_runtime.builtins.catalog import KEYWORDS
from icon_runtime.builtins.declaration import Effect
from icon_runtime.machine.values.conversions import WORD
from icon_runtime.machine.values.core import new_cset
from icon_runtime.program.model import DYNAMIC
from icon_runtime.syntax import tree


@transfer(tree.Empty)
def _empty(interp: AbstractInterpreter, node: tree.Empty) -> AbstractResult:
    return AbstractResult(ONE, NULL)


@transfer(tree.NumberLiteral)
def _number(interp: AbstractInterpreter, node: tree.NumberLiteral) -> AbstractResult:
    if isinstance(node.value, float):
        return AbstractResult(ONE, REAL)
    return AbstractResult(ONE, INTEGER, (), (node.value,) if node.value < WORD else None)


@transfer(tree.StringLiteral)
def _string(interp: AbstractInterpreter, node: tree.StringLiteral) -> AbstractResult:
    return AbstractResult(ONE, STRING, (), (node.value,))


@transfer(tree.CsetLiteral)
def _cset(interp: AbstractInterpreter, node: tree.CsetLiteral) -> AbstractResult:
    return AbstractResult(ONE, CSET, (), (new_cset(node.value),))


@transfer(tree.Name)
def _name(interp: AbstractInterpreter, node: tree.Name) -> AbstractResult:
    name = node.name
    if slot := interp.slots.get(name):
        types = interp.state >> slot & interp.slot_mask & ~OUTER
        location = AbstractLocation(LocationKind.LOCAL, slot, types, 0)
    elif (symbol := interp.scope.symbols.get(name)) is None or symbol.kind in DYNAMIC:
        interp.reads_earlier_values = True
        location = interp.location(LocationKind.UNTRACKED, NON_ESCAPING, TOP)
    else:
        location = interp.cell(symbol)
    return AbstractResult(ONE, 0, (location,))


@transfer(tree.Keyword)
def _keyword(interp: AbstractInterpreter, node: tree.Keyword) -> AbstractResult:
    keyword = KEYWORDS.get(node.name)
    if keyword is None:
        return AbstractResult(interp.produce(node, MANY), TOP)
    count = count_of(keyword.results)
    count = interp.produce(
        node, counts.or_failure(count) if keyword.needs_graphics else count, may_raise=False
    )
    types = opaque(named(keyword.types))
    if keyword.assignable:
        return AbstractResult(
            count, 0, (interp.location(LocationKind.UNTRACKED, "&" + node.name, types),)
        )
    if types == CSET and keyword.effects == Effect.NONE and keyword.implementation:
        return AbstractResult(count, types, (), (keyword.implementation(),))
    return AbstractResult(count, types)


@transfer(tree.ListLiteral)
def _list(interp: AbstractInterpreter, node: tree.ListLiteral) -> AbstractResult:
    elements, count = operands(interp, node.elements)
    if not interp.state:
        return AbstractResult(count, 0)
    types = tuple([interp.dereference(element) for element in elements])
    return AbstractResult(count, interp.solver.allocate(node, LIST, None, types))
