"""Abstract evaluation of subscripts, sections, fields, `!` and `?`."""

from __future__ import annotations

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import FAILS, MANY, MAYBE, ONE, Count
from icon_runtime.analysis.domain.results import FEW, AbstractResult, Constants, LocationKind
from icon_runtime.analysis.domain.typesets import (
    ANY,
    EXPRESSION,
    FILE,
    INTEGER,
    LIST,
    NUMBER,
    RECORD,
    SCALAR,
    SET,
    STRING,
    TABLE,
)
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.analysis.transfer.interpreter import OF_LOCAL, AbstractInterpreter, rule
from icon_runtime.analysis.transfer.operands import (
    ANY_FIELD,
    ELEMENTS,
    ENTRIES,
    handed,
    integers,
    operands,
    tested,
    texts,
)
from icon_runtime.syntax import tree


def _parts(
    frame: AbstractInterpreter, count: Count, whole: AbstractResult, types: int, values: int = 0
) -> AbstractResult:
    """What a subscript, `!` or `?` selects from something of the given types."""
    places = []
    if types & SCALAR:
        # Only a variable that holds a string has substrings that are variables.
        if whole.places and types & STRING:
            local = all(p.where is LocationKind.LOCAL or p.key == OF_LOCAL for p in whole.places)
            places.append(frame.place(LocationKind.TYPED, OF_LOCAL if local else None, STRING))
        if whole.values & SCALAR or types & SCALAR & ~STRING:
            values |= STRING
    for kind, key in ((LIST, ELEMENTS), (TABLE, ENTRIES), (RECORD, ANY_FIELD)):
        if types & kind:
            places.append(frame.cell(key))
    if not (values or places):
        places.append(frame.place(LocationKind.TYPED, OF_LOCAL, frame.world.or_else(0, ANY)))
    return AbstractResult(count, values, tuple(places))


def _of_literal(
    frame: AbstractInterpreter, count: Count, literal: tree.ListLiteral
) -> AbstractResult:
    """The elements of a list that nothing else has yet had the chance to change."""
    types = 0
    for element in literal.elements:
        types |= frame.outcomes[element].types
    return AbstractResult(count, 0, (frame.place(LocationKind.CELL, ELEMENTS, types),))


def elements(
    frame: AbstractInterpreter, node: tree.Unary, operand: AbstractResult, types: int
) -> AbstractResult:
    if strings := texts(operand):
        sizes = [len(text) for text in strings]
        count = frame.produce(node, Count(min(sizes), max(sizes)), may_raise=False)
        characters = tuple(set("".join(strings)))
        return AbstractResult(count, STRING, (), characters if 0 < len(characters) <= FEW else None)
    if isinstance(literal := unwrapped(node.operand), tree.ListLiteral):
        size = len(literal.elements)
        count = frame.produce(node, Count(size, size), may_raise=False)
        return _of_literal(frame, count, literal)
    invokes = types & EXPRESSION and frame.world.has_captures()
    frame.departures += bool(invokes)
    count = frame.produce(node, MANY)
    if types & STRING:
        # A variable that holds a string is read again at each resumption.
        frame.value(operand)
    values = (ANY if types & SET else 0) | (STRING if types & FILE else 0)
    outcome = _parts(frame, count, operand, types, values)
    if invokes:
        outcome.places += handed(frame)
    return outcome


def random_element(
    frame: AbstractInterpreter, node: tree.Unary, operand: AbstractResult, types: int
) -> AbstractResult:
    literal = unwrapped(node.operand)
    if isinstance(literal, tree.ListLiteral) and literal.elements:
        return _of_literal(frame, frame.produce(node, ONE), literal)
    strings = texts(operand)
    own = ONE if (strings and all(strings)) or not types & ~NUMBER else MAYBE
    count = frame.produce(node, FAILS if strings and not any(strings) else own)
    values = ANY if types & SET else 0
    if types & NUMBER:
        # `?0` is a real.
        numbers = integers(operand)
        values |= INTEGER if numbers and 0 not in numbers else NUMBER
    return _parts(frame, count, operand, types & ~NUMBER, values)


@rule(tree.Subscript)
def _subscript(frame: AbstractInterpreter, node: tree.Subscript) -> AbstractResult:
    (base, index), count = operands(frame, (node.base, node.index))
    if not frame.state:
        return AbstractResult(count, 0)
    types = frame.value(base)
    frame.value(index)
    # A table has a value for every key.
    own = MAYBE if types & (SCALAR | LIST | RECORD) else ONE
    if sizes := _sizes(node.base, base):
        if indexes := integers(index):
            own = tested(lambda size, i: 0 < abs(i) <= size, sizes, indexes)
        elif not any(sizes):
            own = FAILS
    return _parts(frame, counts.product(count, frame.produce(node, own)), base, types)


def _sizes(expr: tree.Expr, outcome: AbstractResult) -> Constants:
    """Those that a literal string or list has."""
    if isinstance(literal := unwrapped(expr), tree.ListLiteral):
        return (len(literal.elements),)
    strings = texts(outcome)
    return strings and tuple(map(len, strings))


@rule(tree.Section)
def _section(frame: AbstractInterpreter, node: tree.Section) -> AbstractResult:
    (base, *ends), count = operands(frame, (node.base, node.first, node.second))
    if not frame.state:
        return AbstractResult(count, 0)
    types = frame.value(base)
    for each in ends:
        frame.value(each)
    # Positions 1 and 0 are the two ends of any string or list.
    whole = node.op == ":" and all({*(integers(each) or [2])} <= {0, 1} for each in ends)
    count = counts.product(count, frame.produce(node, ONE if whole else MAYBE))
    return _parts(frame, count, base, types & SCALAR, types & LIST)


@rule(tree.Field)
def _field(frame: AbstractInterpreter, node: tree.Field) -> AbstractResult:
    base = frame.visit(node.base)
    if not frame.state:
        return base
    frame.value(base)
    count = counts.product(base.count, frame.produce(node, ONE))
    return AbstractResult(count, 0, (frame.cell("." + node.field.name),))
