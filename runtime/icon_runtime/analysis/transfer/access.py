"""Transfer functions for subscripts, sections, fields, `!` and `?`."""

from __future__ import annotations

from math import inf

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import FAILS, MANY, MAYBE, ONE, Count
from icon_runtime.analysis.domain.results import (
    MAX_CONSTANTS,
    AbstractResult,
    Constants,
    LocationKind,
)
from icon_runtime.analysis.domain.sites import ANY_FIELD, ELEMENTS, ENTRY, MEMBERS, VALUES, Part
from icon_runtime.analysis.domain.typesets import (
    ANY,
    EXPRESSION,
    FILE,
    INTEGER,
    LIST,
    NULL,
    NUMBER,
    OPAQUE,
    RECORD,
    SCALAR,
    SET,
    STRING,
    STRUCTURE,
    TABLE,
    TOP,
)
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.analysis.transfer.interpreter import NON_ESCAPING, AbstractInterpreter, transfer
from icon_runtime.analysis.transfer.operands import (
    comparison_count,
    constant_strings,
    escaped_locations,
    integers,
    operands,
)
from icon_runtime.analysis.transfer.structures import combined
from icon_runtime.machine.values.conversions import WORD
from icon_runtime.syntax import tree


def _selected(
    interp: AbstractInterpreter,
    count: Count,
    whole: AbstractResult,
    types: int,
    value_types: int = 0,
    *,
    key: int | None = None,
    position: int = 0,
) -> AbstractResult:
    """What a subscript, `!` or `?` selects from something of the given types.

    A subscript gives the types of its `key`, and its `position` if that is a positive constant.
    """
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
            value_types |= STRING
    only = interp.solver.only
    if types & LIST:
        locations.append(interp.cell(Part(only(types, LIST), ELEMENTS, position)))
    if types & TABLE:
        tables = only(types, TABLE)
        locations.append(
            interp.cell(Part(tables, VALUES) if key is None else Part(tables, ENTRY, key))
        )
    if types & RECORD:
        locations.append(interp.cell(Part(only(types, RECORD), ANY_FIELD)))
    if types & SET and key is None:
        value_types |= interp.solver.read(Part(only(types, SET), MEMBERS))
    if not (value_types or locations):
        locations.append(
            interp.location(
                LocationKind.UNTRACKED, NON_ESCAPING, interp.solver.recover_types(0, TOP)
            )
        )
    return AbstractResult(count, value_types, tuple(locations))


def _of_literal(
    interp: AbstractInterpreter, count: Count, literal: tree.ListLiteral, made: int
) -> AbstractResult:
    """The elements of a list literal, which no other code can have changed yet."""
    types = 0
    for element in literal.elements:
        types |= interp.results[element].full_types
    return AbstractResult(
        count, 0, (interp.location(LocationKind.CELL, Part(made, ELEMENTS), types),)
    )


def elements(
    interp: AbstractInterpreter, node: tree.Unary, operand: AbstractResult, types: int
) -> AbstractResult:
    """The results of `!x` for one operand."""
    if strings := constant_strings(operand):
        sizes = [len(text) for text in strings]
        count = interp.produce(node, Count(min(sizes), max(sizes)), may_raise=False)
        characters = tuple(set("".join(strings)))
        return AbstractResult(
            count, STRING, (), characters if 0 < len(characters) <= MAX_CONSTANTS else None
        )
    if isinstance(literal := unwrapped(node.operand), tree.ListLiteral):
        size = len(literal.elements)
        count = interp.produce(node, Count(size, size), may_raise=False)
        return _of_literal(interp, count, literal, types)
    invokes = types & EXPRESSION and interp.solver.has_captures()
    if invokes:
        interp.leave_for_unknown_code()
    interp.require(operand, types, SCALAR | STRUCTURE | FILE | EXPRESSION)
    is_filled = types & ANY & ~NULL == LIST and interp.solver.has_element(types, 1)
    count = interp.produce(
        node,
        Count(1, inf) if is_filled else MANY,
        may_raise=bool(types & ANY & ~STRUCTURE),
        assigns=-1 if invokes else 0,
    )
    if types & STRING:
        # A variable that holds a string is read again at each resumption.
        interp.dereference(operand)
    result = _selected(interp, count, operand, types, STRING if types & FILE else 0)
    if invokes:
        result.locations += escaped_locations(interp)
    return result


def random_element(
    interp: AbstractInterpreter, node: tree.Unary, operand: AbstractResult, types: int
) -> AbstractResult:
    """The results of `?x` for one operand."""
    literal = unwrapped(node.operand)
    if isinstance(literal, tree.ListLiteral) and literal.elements:
        return _of_literal(interp, interp.produce(node, ONE, may_raise=False), literal, types)
    strings = constant_strings(operand)
    interp.require(operand, types, SCALAR | STRUCTURE)
    own_count = ONE if (strings and all(strings)) or not types & ~NUMBER else MAYBE
    if types & ANY & ~NULL == LIST and interp.solver.has_element(types, 1):
        own_count = ONE
    count = interp.produce(node, FAILS if strings and not any(strings) else own_count)
    value_types = 0
    if types & NUMBER:
        # `?0` is a real.
        numbers = integers(operand)
        value_types |= INTEGER if numbers and 0 not in numbers else NUMBER
    return _selected(interp, count, operand, types & ~NUMBER, value_types)


@transfer(tree.Subscript)
def _subscript(interp: AbstractInterpreter, node: tree.Subscript) -> AbstractResult:
    (base, index), count = operands(interp, (node.base, node.index))
    if not interp.state:
        return AbstractResult(count, 0)
    types = interp.dereference(base)
    key, indexes = interp.dereference(index), integers(index)
    interp.require(base, types, SCALAR | LIST | TABLE | RECORD)
    if types and not types & TABLE:
        interp.require(index, key, SCALAR)
    position = max(indexes[0], 0) if indexes and len(indexes) == 1 else 0
    furthest = max(map(abs, indexes)) if indexes and 0 not in indexes else 0
    # A table has a value for every key.
    may_fail = types & (SCALAR | RECORD) or (
        types & LIST and not (furthest and interp.solver.has_element(types, furthest))
    )
    own_count = MAYBE if may_fail else ONE
    if sizes := _sizes(node.base, base):
        if indexes:
            own_count = comparison_count(lambda size, i: 0 < abs(i) <= size, sizes, indexes)
        elif not any(sizes):
            own_count = FAILS
    # Any other index may be too large, or not a number.
    safe = TABLE | (LIST | STRING if 0 < furthest < WORD else 0)
    own_count = interp.produce(node, own_count, may_raise=bool(types & ANY & ~safe))
    count = counts.product(count, own_count)
    return _selected(interp, count, base, types, key=key, position=position)


def _sizes(expr: tree.Expr, result: AbstractResult) -> Constants:
    """The possible sizes of a list literal or of constant strings."""
    if isinstance(literal := unwrapped(expr), tree.ListLiteral):
        return (len(literal.elements),)
    strings = constant_strings(result)
    return strings and tuple(map(len, strings))


@transfer(tree.Section)
def _section(interp: AbstractInterpreter, node: tree.Section) -> AbstractResult:
    (base, *ends), count = operands(interp, (node.base, node.first, node.second))
    if not interp.state:
        return AbstractResult(count, 0)
    types = interp.dereference(base)
    for each in ends:
        interp.dereference(each)
    interp.require(base, types, SCALAR | LIST)
    # Positions 1 and 0 are the two ends of any string or list.
    whole = node.op == ":" and all({*(integers(each) or [2])} <= {0, 1} for each in ends)
    may_raise = not whole or bool(types & ANY & ~(STRING | LIST))
    own_count = interp.produce(node, ONE if whole else MAYBE, may_raise=may_raise)
    count = counts.product(count, own_count)
    made = combined(interp, node, LIST, types) if types & LIST else 0
    return _selected(interp, count, base, types & SCALAR, made)


def _has_field(interp: AbstractInterpreter, types: int, name: str) -> bool:
    """Whether every value in a type set is a record with this field."""
    solver = interp.solver
    if not solver.is_whole_program or types & OPAQUE or types & ANY != RECORD:
        return False
    records = (solver.program.records[site.name] for _, site in solver.sites(types))
    return all(any(field.name == name for field in record.fields) for record in records)


@transfer(tree.Field)
def _field(interp: AbstractInterpreter, node: tree.Field) -> AbstractResult:
    base = interp.visit(node.base)
    if not interp.state:
        return base
    types = interp.dereference(base)
    interp.require(base, types, RECORD)
    may_raise = interp.errors_as_failure and not _has_field(interp, types, node.field.name)
    count = counts.product(base.count, interp.produce(node, ONE, may_raise=may_raise))
    field = Part(interp.solver.only(types, RECORD), "." + node.field.name)
    return AbstractResult(count, 0, (interp.cell(field),))
