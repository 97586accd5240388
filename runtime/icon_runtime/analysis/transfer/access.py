"""Transfer functions for subscripts, sections, fields, `!` and `?`."""

from __future__ import annotations

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import FAILS, MANY, MAYBE, ONE, Count
from icon_runtime.analysis.domain.results import (
    MAX_CONSTANTS,
    AbstractResult,
    Constants,
    LocationKind,
)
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
from icon_runtime.analysis.transfer.interface import ANY_FIELD, ELEMENTS, ENTRIES
from icon_runtime.analysis.transfer.interpreter import NON_ESCAPING, AbstractInterpreter, transfer
from icon_runtime.analysis.transfer.operands import (
    comparison_count,
    escaped_locations,
    integers,
    operands,
    texts,
)
from icon_runtime.syntax import tree


def _selected(
    interp: AbstractInterpreter, count: Count, whole: AbstractResult, types: int, values: int = 0
) -> AbstractResult:
    """What a subscript, `!` or `?` selects from something of the given types."""
    locations = []
    if types & SCALAR:
        # Only a variable that holds a string has substrings that are variables.
        if whole.locations and types & STRING:
            local = all(
                p.kind is LocationKind.LOCAL or p.key == NON_ESCAPING for p in whole.locations
            )
            locations.append(
                interp.location(LocationKind.UNTRACKED, NON_ESCAPING if local else None, STRING)
            )
        if whole.values & SCALAR or types & SCALAR & ~STRING:
            values |= STRING
    for kind, key in ((LIST, ELEMENTS), (TABLE, ENTRIES), (RECORD, ANY_FIELD)):
        if types & kind:
            locations.append(interp.cell(key))
    if not (values or locations):
        locations.append(
            interp.location(
                LocationKind.UNTRACKED, NON_ESCAPING, interp.solver.recover_types(0, ANY)
            )
        )
    return AbstractResult(count, values, tuple(locations))


def _of_literal(
    interp: AbstractInterpreter, count: Count, literal: tree.ListLiteral
) -> AbstractResult:
    """The elements of a list literal, which no other code can have changed yet."""
    types = 0
    for element in literal.elements:
        types |= interp.results[element].types
    return AbstractResult(count, 0, (interp.location(LocationKind.CELL, ELEMENTS, types),))


def elements(
    interp: AbstractInterpreter, node: tree.Unary, operand: AbstractResult, types: int
) -> AbstractResult:
    """The results of `!x` for one operand."""
    if strings := texts(operand):
        sizes = [len(text) for text in strings]
        count = interp.produce(node, Count(min(sizes), max(sizes)), may_raise=False)
        characters = tuple(set("".join(strings)))
        return AbstractResult(
            count, STRING, (), characters if 0 < len(characters) <= MAX_CONSTANTS else None
        )
    if isinstance(literal := unwrapped(node.operand), tree.ListLiteral):
        size = len(literal.elements)
        count = interp.produce(node, Count(size, size), may_raise=False)
        return _of_literal(interp, count, literal)
    invokes = types & EXPRESSION and interp.solver.has_captures()
    interp.control_transfers += bool(invokes)
    count = interp.produce(node, MANY)
    if types & STRING:
        # A variable that holds a string is read again at each resumption.
        interp.dereference(operand)
    values = (ANY if types & SET else 0) | (STRING if types & FILE else 0)
    result = _selected(interp, count, operand, types, values)
    if invokes:
        result.locations += escaped_locations(interp)
    return result


def random_element(
    interp: AbstractInterpreter, node: tree.Unary, operand: AbstractResult, types: int
) -> AbstractResult:
    """The results of `?x` for one operand."""
    literal = unwrapped(node.operand)
    if isinstance(literal, tree.ListLiteral) and literal.elements:
        return _of_literal(interp, interp.produce(node, ONE), literal)
    strings = texts(operand)
    own = ONE if (strings and all(strings)) or not types & ~NUMBER else MAYBE
    count = interp.produce(node, FAILS if strings and not any(strings) else own)
    values = ANY if types & SET else 0
    if types & NUMBER:
        # `?0` is a real.
        numbers = integers(operand)
        values |= INTEGER if numbers and 0 not in numbers else NUMBER
    return _selected(interp, count, operand, types & ~NUMBER, values)


@transfer(tree.Subscript)
def _subscript(interp: AbstractInterpreter, node: tree.Subscript) -> AbstractResult:
    (base, index), count = operands(interp, (node.base, node.index))
    if not interp.state:
        return AbstractResult(count, 0)
    types = interp.dereference(base)
    interp.dereference(index)
    # A table has a value for every key.
    own = MAYBE if types & (SCALAR | LIST | RECORD) else ONE
    if sizes := _sizes(node.base, base):
        if indexes := integers(index):
            own = comparison_count(lambda size, i: 0 < abs(i) <= size, sizes, indexes)
        elif not any(sizes):
            own = FAILS
    return _selected(interp, counts.product(count, interp.produce(node, own)), base, types)


def _sizes(expr: tree.Expr, result: AbstractResult) -> Constants:
    """The possible sizes of a list literal or of constant strings."""
    if isinstance(literal := unwrapped(expr), tree.ListLiteral):
        return (len(literal.elements),)
    strings = texts(result)
    return strings and tuple(map(len, strings))


@transfer(tree.Section)
def _section(interp: AbstractInterpreter, node: tree.Section) -> AbstractResult:
    (base, *ends), count = operands(interp, (node.base, node.first, node.second))
    if not interp.state:
        return AbstractResult(count, 0)
    types = interp.dereference(base)
    for each in ends:
        interp.dereference(each)
    # Positions 1 and 0 are the two ends of any string or list.
    whole = node.op == ":" and all({*(integers(each) or [2])} <= {0, 1} for each in ends)
    count = counts.product(count, interp.produce(node, ONE if whole else MAYBE))
    return _selected(interp, count, base, types & SCALAR, types & LIST)


@transfer(tree.Field)
def _field(interp: AbstractInterpreter, node: tree.Field) -> AbstractResult:
    base = interp.visit(node.base)
    if not interp.state:
        return base
    interp.dereference(base)
    count = counts.product(base.count, interp.produce(node, ONE))
    return AbstractResult(count, 0, (interp.cell("." + node.field.name),))
