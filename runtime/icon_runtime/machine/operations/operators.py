"""The table of all operators, and the string, cset, set and matching operators themselves."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from icon_runtime.machine.operations import access, arithmetic, assignment
from icon_runtime.machine.state import M
from icon_runtime.machine.values import hashing
from icon_runtime.machine.values.coexpressions import CoExpression, refresh
from icon_runtime.machine.values.conversions import (
    WORD,
    as_string,
    cset_of,
    position,
    to_cset,
    to_numeric,
    to_string,
    to_word,
)
from icon_runtime.machine.values.core import (
    FAIL,
    Cset,
    List,
    RecordValue,
    Set,
    Table,
    Value,
    new_list,
    same,
)
from icon_runtime.machine.values.errors import IconError, reserve_block
from icon_runtime.machine.values.variables import deref

_ALL_CHARACTERS = "".join(map(chr, range(256)))


def concatenate(left: Value, right: Value) -> str:
    first, second = to_string(left), to_string(right)
    if len(first) + len(second) > M.largest:
        raise IconError(306)
    return first + second


def concatenate_lists(left: Value, right: Value) -> List:
    if left.__class__ is not List or right.__class__ is not List:
        raise IconError(108, right if left.__class__ is List else left)
    if left.size + right.size > M.largest >> 4:
        raise IconError(307)
    first = left.items if left.before < 0 else left.items[left.before + 1 :]
    return new_list(first + right.items[right.before + 1 :])


def _lexical(predicate: arithmetic.BinaryFunction) -> arithmetic.BinaryFunction:
    def compare(left: Value, right: Value) -> Value:
        if left.__class__ is not str:
            left = to_string(left)
        if right.__class__ is not str:
            right = to_string(right)
        return right if predicate(left, right) else FAIL

    return compare


def _without(text: str, unwanted: str) -> str:
    if len(unwanted) == 1:
        return text.replace(unwanted, "")
    return text.encode("latin-1").translate(None, unwanted.encode("latin-1")).decode("latin-1")


def _in_both(text: str, other: str) -> str:
    return _without(text, _without(text, other))


def _characters(value: Value) -> str:
    if (text := as_string(value)) is None:
        raise IconError(120, value)
    return text


def _set_operation(
    on_sets: arithmetic.BinaryFunction, on_text: arithmetic.BinaryFunction
) -> arithmetic.BinaryFunction:
    def operate(left: Value, right: Value) -> Value:
        if left.__class__ is not str:
            if left.__class__ is Set and right.__class__ is Set:
                result = on_sets(left, right)
                reserve_block(len(result.entries))
                return result
            left = left.text if left.__class__ is Cset else _characters(left)
        return cset_of(on_text(left, right.text if right.__class__ is Cset else _characters(right)))

    return operate


_general_difference = _set_operation(hashing.difference, _without)


def difference(left: Value, right: Value) -> Value:
    """`--`, with a short path for taking one character from a string."""
    if left.__class__ is str and right.__class__ is Cset and len(right.text) == 1:
        return cset_of(left.replace(right.text, ""))
    return _general_difference(left, right)


def complement(value: Value) -> Cset:
    return cset_of(_without(_ALL_CHARACTERS, to_cset(value).text))


def size(value: Value) -> int:
    kind = value.__class__
    if kind is str:
        return len(value)
    if kind is Cset:
        return len(value.text)
    if kind is Table or kind is Set:
        return len(value.entries)
    if kind is int and -WORD < value < WORD:
        return len(str(value))
    if isinstance(value, (List, CoExpression)):
        return value.size
    if isinstance(value, RecordValue):
        return len(value.slots)
    if (text := as_string(value)) is None:
        raise IconError(112, value)
    return len(text)


def move_back(old: int) -> int:
    """Check and return the old `&pos` when a match is undone. The subject may have shrunk since."""
    if old > len(M.subject) + 1:
        raise IconError(205, M.pos)
    return old


def start_of(text: Value, first: Value) -> tuple[str, int]:
    """The string that a function such as `upto` searches, and its start offset (-1 if invalid)."""
    if text is None and first is None:
        return M.subject, M.pos - 1
    text = M.subject if text is None else to_string(text)
    return text, 0 if first is None else position(to_word(first), len(text)) - 1


def tab_match(value: Value) -> Iterator[str]:
    text, start = to_string(value), M.pos
    if M.subject.startswith(text, start - 1):
        M.pos = start + len(text)
        yield text
        M.pos = move_back(start)


class Operator(NamedTuple):
    function: Callable[..., Any]
    types: str
    """The type names of the results, separated by spaces; or "any"."""
    can_fail: bool = False
    generates: bool = False
    variables: int = 0
    """The number of leading operands that are passed without dereferencing."""


_NUMBER = "integer real"
OPERATORS: dict[tuple[str, int], Operator] = {
    ("+", 1): Operator(to_numeric, _NUMBER),
    ("-", 1): Operator(arithmetic.negate, _NUMBER),
    ("*", 1): Operator(size, "integer"),
    ("~", 1): Operator(complement, "cset"),
    ("^", 1): Operator(refresh, "co-expression"),
    (".", 1): Operator(lambda x: x, "any"),
    ("=", 1): Operator(tab_match, "string", generates=True),
    ("/", 1): Operator(lambda x: x if deref(x) is None else FAIL, "any", True, variables=1),
    ("\\", 1): Operator(lambda x: FAIL if deref(x) is None else x, "any", True, variables=1),
    ("?", 1): Operator(access.random, "any", True, variables=1),
    ("!", 1): Operator(access.elements, "any", generates=True, variables=1),
    ("+", 2): Operator(arithmetic.add, _NUMBER),
    ("-", 2): Operator(arithmetic.subtract, _NUMBER),
    ("*", 2): Operator(arithmetic.multiply, _NUMBER),
    ("/", 2): Operator(arithmetic.divide, _NUMBER),
    ("%", 2): Operator(arithmetic.remainder, _NUMBER),
    ("^", 2): Operator(arithmetic.power, _NUMBER),
    ("<", 2): Operator(arithmetic.less, _NUMBER, True),
    ("<=", 2): Operator(arithmetic.at_most, _NUMBER, True),
    ("=", 2): Operator(arithmetic.equal, _NUMBER, True),
    (">=", 2): Operator(arithmetic.at_least, _NUMBER, True),
    (">", 2): Operator(arithmetic.greater, _NUMBER, True),
    ("~=", 2): Operator(arithmetic.unequal, _NUMBER, True),
    ("<<", 2): Operator(_lexical(operator.lt), "string", True),
    ("<<=", 2): Operator(_lexical(operator.le), "string", True),
    ("==", 2): Operator(_lexical(operator.eq), "string", True),
    (">>=", 2): Operator(_lexical(operator.ge), "string", True),
    (">>", 2): Operator(_lexical(operator.gt), "string", True),
    ("~==", 2): Operator(_lexical(operator.ne), "string", True),
    ("===", 2): Operator(lambda x, y: y if same(x, y) else FAIL, "any", True),
    ("~===", 2): Operator(lambda x, y: FAIL if same(x, y) else y, "any", True),
    ("||", 2): Operator(concatenate, "string"),
    ("|||", 2): Operator(concatenate_lists, "list"),
    ("++", 2): Operator(_set_operation(hashing.union, operator.add), "cset set"),
    ("--", 2): Operator(difference, "cset set"),
    ("**", 2): Operator(_set_operation(hashing.intersection, _in_both), "cset set"),
    (":=", 2): Operator(assignment.assign, "any", True, variables=1),
    ("<-", 2): Operator(assignment.assign_reversibly, "any", generates=True, variables=1),
    (":=:", 2): Operator(assignment.swap, "any", True, variables=2),
    ("<->", 2): Operator(assignment.swap_reversibly, "any", generates=True, variables=2),
    ("[]", 2): Operator(access.subscript, "any", True, variables=1),
    ("[:]", 3): Operator(access.section, "string list", True, variables=1),
    ("...", 3): Operator(arithmetic.to_by, "integer", generates=True),
}
"""Keyed by the name and the number of operands that string invocation uses."""
