"""Abstract evaluation of literals, names and operators."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from math import inf
from typing import Any

from icon_runtime.analysis import counts
from icon_runtime.analysis.counts import ENDLESS, FAILS, MANY, MAYBE, NEVER, ONE, Count
from icon_runtime.analysis.frame import OF_LOCAL, Frame, rule
from icon_runtime.analysis.outcomes import FEW, Constants, Outcome, Place, Where
from icon_runtime.analysis.survey import unwrapped
from icon_runtime.analysis.typesets import (
    ANY,
    COEXPRESSION,
    CSET,
    EXPRESSION,
    FILE,
    INTEGER,
    LIST,
    NULL,
    NUMBER,
    REAL,
    RECORD,
    SCALAR,
    SET,
    STRING,
    TABLE,
    arithmetic,
    named,
)
from icon_runtime.builtins.catalog import KEYWORDS
from icon_runtime.builtins.declaration import Effect, Results
from icon_runtime.machine.conversions import WORD, as_string
from icon_runtime.machine.values import new_cset
from icon_runtime.program.model import DYNAMIC
from icon_runtime.syntax import tree

ELEMENTS, ENTRIES, ANY_FIELD = "list elements", "table values", "any field"
"""The cells that stand for the parts of all structures. A field's is its name, after a dot."""

_Test = Callable[[Any, Any], Any]
_ORDER: tuple[_Test, ...] = (
    *(operator.lt, operator.le, operator.eq),
    *(operator.ge, operator.gt, operator.ne),
)
NUMERIC_TESTS = dict(zip(("<", "<=", "=", ">=", ">", "~="), _ORDER, strict=True))
STRING_TESTS = dict(zip(("<<", "<<=", "==", ">>=", ">>", "~=="), _ORDER, strict=True))
COMPARISONS = frozenset({*NUMERIC_TESTS, *STRING_TESTS, "===", "~==="})
_FOLDED: dict[str, _Test] = {"+": operator.add, "-": operator.sub, "*": operator.mul}


def count_of(results: Results) -> Count:
    if not results.returns:
        return NEVER
    if results.endless:
        return ENDLESS
    count = Count(results.least, inf if results.most is None else results.most)
    return ONE if count == ONE else count


def integers(outcome: Outcome) -> Constants:
    """Its constants, if they are all integers that fit a word."""
    constants = outcome.constants
    if constants and outcome.values == INTEGER and all(-WORD <= n < WORD for n in constants):
        return constants
    return None


def _strings(outcome: Outcome) -> Constants:
    return outcome.constants and tuple(map(as_string, outcome.constants))


def operands(frame: Frame, exprs: Sequence[tree.Expr]) -> tuple[list[Outcome], Count]:
    """Evaluate operands from left to right. The count is that of their combinations."""
    count = ONE
    outcomes = []
    for expr in exprs:
        outcomes.append(outcome := frame.visit(expr))
        count = counts.product(count, outcome.count)
    return outcomes, count


def handed(frame: Frame, types: int = ANY) -> tuple[Place, ...]:
    return (frame.place(Where.HANDED, None, types),)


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


@rule(tree.Unary)
def _unary(frame: Frame, node: tree.Unary) -> Outcome:
    operand = frame.visit(node.operand)
    if not frame.state:
        return operand
    own = _UNARY[node.op](frame, node, operand, frame.value(operand))
    return own.counted(counts.product(operand.count, own.count))


def _null_test(frame: Frame, node: tree.Unary, operand: Outcome, types: int) -> Outcome:
    passing = NULL if node.op == "/" else ANY & ~NULL
    places = tuple(
        frame.place(each.where, each.key, _narrowed(frame, each, passing))
        for each in operand.places
    )
    count = ONE if types & passing else NEVER
    if types & ~passing:
        state = frame.state
        frame.narrow(operand, ANY & ~passing)
        frame.fail()
        frame.state = state
        count = counts.or_failure(count)
    frame.narrow(operand, passing)
    frame.note(node, count)
    return Outcome(count, operand.values & passing, places, operand.constants)


def _narrowed(frame: Frame, place: Place, passing: int) -> int:
    """Only of a local or a cell can we tell later whether it has changed."""
    types = frame.peek(place) & ANY
    return types & passing if place.where in (Where.LOCAL, Where.CELL) else types


def _sign(frame: Frame, node: tree.Unary, operand: Outcome, types: int) -> Outcome:
    count = frame.produce(node, ONE, may_raise=bool(types & ~NUMBER))
    numbers = integers(operand)
    if numbers and node.op == "-":
        numbers = tuple(-number for number in numbers)
    return Outcome(count, frame.world.or_else(arithmetic(types), NUMBER), (), numbers)


def _plain(count: Count, result: int) -> Callable[[Frame, tree.Unary, Outcome, int], Outcome]:
    return lambda frame, node, operand, types: Outcome(frame.produce(node, count), result)


def _match(frame: Frame, node: tree.Unary, operand: Outcome, types: int) -> Outcome:
    strings = _strings(operand)
    return Outcome(frame.produce(node, ONE if strings and not any(strings) else MAYBE), STRING)


def _activation(frame: Frame, node: tree.Expr) -> Outcome:
    frame.epoch += 1
    frame.departures += 1
    return Outcome(frame.produce(node, MAYBE), 0, handed(frame))


def _parts(frame: Frame, count: Count, whole: Outcome, types: int, values: int = 0) -> Outcome:
    """What a subscript, `!` or `?` selects from something of the given types."""
    places = []
    if types & SCALAR:
        # Only a variable that holds a string has substrings that are variables.
        if whole.places and types & STRING:
            local = all(p.where is Where.LOCAL or p.key == OF_LOCAL for p in whole.places)
            places.append(frame.place(Where.TYPED, OF_LOCAL if local else None, STRING))
        if whole.values & SCALAR or types & SCALAR & ~STRING:
            values |= STRING
    for kind, key in ((LIST, ELEMENTS), (TABLE, ENTRIES), (RECORD, ANY_FIELD)):
        if types & kind:
            places.append(frame.cell(key))
    if not (values or places):
        places.append(frame.place(Where.TYPED, OF_LOCAL, frame.world.or_else(0, ANY)))
    return Outcome(count, values, tuple(places))


def _of_literal(frame: Frame, count: Count, literal: tree.ListLiteral) -> Outcome:
    """The elements of a list that nothing else has yet had the chance to change."""
    types = 0
    for element in literal.elements:
        types |= frame.outcomes[element].types
    return Outcome(count, 0, (frame.place(Where.CELL, ELEMENTS, types),))


def _elements(frame: Frame, node: tree.Unary, operand: Outcome, types: int) -> Outcome:
    if strings := _strings(operand):
        sizes = [len(text) for text in strings]
        count = frame.produce(node, Count(min(sizes), max(sizes)), may_raise=False)
        characters = tuple(set("".join(strings)))
        return Outcome(count, STRING, (), characters if 0 < len(characters) <= FEW else None)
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


def _random(frame: Frame, node: tree.Unary, operand: Outcome, types: int) -> Outcome:
    literal = unwrapped(node.operand)
    if isinstance(literal, tree.ListLiteral) and literal.elements:
        return _of_literal(frame, frame.produce(node, ONE), literal)
    strings = _strings(operand)
    own = ONE if (strings and all(strings)) or not types & ~NUMBER else MAYBE
    count = frame.produce(node, FAILS if strings and not any(strings) else own)
    values = ANY if types & SET else 0
    if types & NUMBER:
        # `?0` is a real.
        numbers = integers(operand)
        values |= INTEGER if numbers and 0 not in numbers else NUMBER
    return _parts(frame, count, operand, types & ~NUMBER, values)


_UNARY: dict[str, Callable[[Frame, tree.Unary, Outcome, int], Outcome]] = {
    ".": lambda frame, node, operand, types: Outcome(ONE, types, (), operand.constants),
    "/": _null_test,
    "\\": _null_test,
    "+": _sign,
    "-": _sign,
    "!": _elements,
    "?": _random,
    "@": lambda frame, node, operand, types: _activation(frame, node),
    "~": _plain(ONE, CSET),
    "=": _match,
    "^": _plain(ONE, COEXPRESSION),
    "*": _plain(ONE, INTEGER),
}


@rule(tree.Binary)
def _binary(frame: Frame, node: tree.Binary) -> Outcome:
    left = frame.visit(node.left)
    right = frame.visit(node.right)
    count = counts.product(left.count, right.count)
    if not frame.state:
        return Outcome(count, 0)
    if not right.count.ends and left.constants and (first := _first_constant(node.left)):
        # The left operand is never resumed.
        left = Outcome(left.count, left.values, (), first)
    own = operation(frame, node, left, right)
    return own.counted(counts.product(count, own.count))


def _first_constant(expr: tree.Expr) -> Constants:
    """The first result, if there is one, of an expression whose results are all constants."""
    match unwrapped(expr):
        case tree.NumberLiteral(value=value) | tree.StringLiteral(value=value):
            return (value,)
        case tree.ToBy(first=tree.NumberLiteral(value=int(value))):
            return (value,)
        case tree.Alternation(left=tree.NumberLiteral() | tree.StringLiteral() as literal):
            return (literal.value,)
        case tree.Unary(op="!", operand=tree.StringLiteral(value=value)):
            return (value[:1],)
    return None


def operation(
    frame: Frame, node: tree.Binary | tree.Augmented, left: Outcome, right: Outcome
) -> Outcome:
    """A binary operator's results for one pair of operands."""
    op = node.op
    a, b = frame.value(left), frame.value(right)
    if op == "@":
        frame.hand_out(left)
        return _activation(frame, node)
    if op in ("===", "~==="):
        same = FAILS if a and b and not a & b else ONE if a == b == NULL else MAYBE
        if op == "~===" and same is not MAYBE:
            same = ONE if same is FAILS else FAILS
        return Outcome(frame.produce(node, same, may_raise=False), a & b if op == "===" else b)
    if op in STRING_TESTS:
        count = _tested(STRING_TESTS[op], _strings(left), _strings(right))
        return Outcome(frame.produce(node, count, may_raise=bool((a | b) & ~SCALAR)), STRING)
    if op == "||":
        return Outcome(frame.produce(node, ONE, may_raise=bool((a | b) & ~SCALAR)), STRING)
    if op == "|||":
        return Outcome(frame.produce(node, ONE), LIST)
    if op in ("++", "--", "**"):
        types = (CSET if a & SCALAR and b & SCALAR else 0) | (a & b & SET)
        return Outcome(frame.produce(node, ONE), frame.world.or_else(types, CSET | SET))
    types = frame.world.or_else(arithmetic(a, b), NUMBER)
    xs, ys = integers(left), integers(right)
    whole = a | b == INTEGER
    if op in NUMERIC_TESTS:
        count = _tested(NUMERIC_TESTS[op], xs, ys)
        return Outcome(frame.produce(node, count, may_raise=not whole), types)
    constants = None
    if xs and ys and op in _FOLDED and len(xs) * len(ys) <= FEW:
        constants = tuple({_FOLDED[op](x, y) for x in xs for y in ys})
    count = frame.produce(node, ONE, may_raise=not (whole and op in _FOLDED))
    return Outcome(count, types, (), constants)


def _tested(test: _Test, xs: Constants, ys: Constants) -> Count:
    if not (xs and ys):
        return MAYBE
    answers = [test(x, y) for x in xs for y in ys]
    return ONE if all(answers) else MAYBE if any(answers) else FAILS


@rule(tree.ToBy)
def _to_by(frame: Frame, node: tree.ToBy) -> Outcome:
    given, count = operands(frame, [node.first, node.last, *([node.step] if node.step else [])])
    if not frame.state:
        return Outcome(count, 0)
    for each in given:
        frame.value(each)
    firsts, lasts, steps = [*map(integers, given), (1,)][:3]
    own, constants = MANY, None
    if firsts and lasts and steps and 0 not in steps and len(firsts * len(lasts)) <= FEW:
        runs = [(a, max((b - a) // s + 1, 0), s) for a in firsts for b in lasts for s in steps]
        sizes = [size for _, size, _ in runs]
        own = Count(min(sizes), max(sizes))
        if 0 < sum(sizes) <= FEW:
            constants = tuple({a + i * step for a, size, step in runs for i in range(size)})
    own = frame.produce(node, own, may_raise=own is MANY)
    return Outcome(counts.product(count, own), INTEGER, (), constants)


@rule(tree.Subscript)
def _subscript(frame: Frame, node: tree.Subscript) -> Outcome:
    (base, index), count = operands(frame, (node.base, node.index))
    if not frame.state:
        return Outcome(count, 0)
    types = frame.value(base)
    frame.value(index)
    # A table has a value for every key.
    own = MAYBE if types & (SCALAR | LIST | RECORD) else ONE
    if sizes := _sizes(node.base, base):
        if indexes := integers(index):
            own = _tested(lambda size, i: 0 < abs(i) <= size, sizes, indexes)
        elif not any(sizes):
            own = FAILS
    return _parts(frame, counts.product(count, frame.produce(node, own)), base, types)


def _sizes(expr: tree.Expr, outcome: Outcome) -> Constants:
    """Those that a literal string or list has."""
    if isinstance(literal := unwrapped(expr), tree.ListLiteral):
        return (len(literal.elements),)
    strings = _strings(outcome)
    return strings and tuple(map(len, strings))


@rule(tree.Section)
def _section(frame: Frame, node: tree.Section) -> Outcome:
    (base, *ends), count = operands(frame, (node.base, node.first, node.second))
    if not frame.state:
        return Outcome(count, 0)
    types = frame.value(base)
    for each in ends:
        frame.value(each)
    # Positions 1 and 0 are the two ends of any string or list.
    whole = node.op == ":" and all({*(integers(each) or [2])} <= {0, 1} for each in ends)
    count = counts.product(count, frame.produce(node, ONE if whole else MAYBE))
    return _parts(frame, count, base, types & SCALAR, types & LIST)


@rule(tree.Field)
def _field(frame: Frame, node: tree.Field) -> Outcome:
    base = frame.visit(node.base)
    if not frame.state:
        return base
    frame.value(base)
    count = counts.product(base.count, frame.produce(node, ONE))
    return Outcome(count, 0, (frame.cell("." + node.field.name),))
