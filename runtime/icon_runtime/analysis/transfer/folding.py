"""Exact answers for operations whose operands are constants, or are one and the same variable."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice, product
from math import prod
from typing import Any

from icon_runtime.analysis.domain.counts import ONE, Count
from icon_runtime.analysis.domain.results import (
    MAX_CONSTANTS,
    AbstractResult,
    Constants,
    LocationKind,
)
from icon_runtime.analysis.domain.typesets import CSET, INTEGER, STRING
from icon_runtime.builtins.declaration import BuiltinFunction, Effect
from icon_runtime.builtins.flows import Derived
from icon_runtime.machine.operations.invocation import invoke
from icon_runtime.machine.values.conversions import as_string
from icon_runtime.machine.values.core import Cset
from icon_runtime.machine.values.errors import IconError

_LARGEST = 100
"""The largest integer and the longest string that are folded, so that results stay small."""
_KINDS = {int: INTEGER, str: STRING, Cset: CSET}


def _is_small(value: Any) -> bool:
    if isinstance(value, int):
        return abs(value) <= _LARGEST
    text = as_string(value) or ""
    # A string of digits may be converted to a large integer.
    return len(text) <= _LARGEST and sum(map(str.isdigit, text)) <= 1


def folded_call(
    function: BuiltinFunction, given: Sequence[AbstractResult]
) -> AbstractResult | None:
    """The results of a call for one choice of constant arguments. None if they are not known."""
    choices = [each.constants or () for each in given]
    if not 0 < prod(map(len, choices)) <= MAX_CONSTANTS or not given:
        return None
    has_subject = any(each.shown == "&subject" for each in function.parameters[: len(given)])
    if function.effects != (Effect.READS_SCAN if has_subject else Effect.NONE):
        return None
    if function.gives not in (None, (Derived.NUMBER,)) or not all(
        _is_small(value) for values in choices for value in values
    ):
        return None
    procedure = function.procedure()
    try:
        runs = [list(islice(invoke(procedure, each), MAX_CONSTANTS)) for each in product(*choices)]
    except IconError:
        return None
    values = [value for run in runs for value in run]
    if len(values) >= MAX_CONSTANTS or not all(type(value) in _KINDS for value in values):
        return None
    count = Count(min(map(len, runs)), max(map(len, runs)))
    types = sum({_KINDS[type(value)] for value in values})
    return AbstractResult(ONE if count == ONE else count, types, (), tuple(values) or None)


def concatenations(lefts: Constants, rights: Constants) -> Constants:
    if not (lefts and rights) or len(lefts) * len(rights) > MAX_CONSTANTS:
        return None
    joined = tuple(left + right for left in lefts for right in rights)
    return joined if max(map(len, joined)) <= _LARGEST else None


def identical(a: Any, b: Any) -> bool:
    """`===` on two constants."""
    return type(a) is type(b) and as_string(a) == as_string(b)


def is_same_variable(left: AbstractResult, right: AbstractResult) -> bool:
    """Whether two operands are one local. An operation reads both at once, so they are equal."""
    if left.values or right.values or not len(left.locations) == len(right.locations) == 1:
        return False
    a, b = left.locations[0], right.locations[0]
    return a.kind is b.kind is LocationKind.LOCAL and a.key == b.key
