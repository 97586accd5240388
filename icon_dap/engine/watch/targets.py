"""Interprets the targets that compiled code gives to `before_write` and `after_write`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.compiler.instrument.writes import changes_first_argument
from icon_runtime.machine.operations.assignment import Box
from icon_runtime.machine.operations.invocation import procedure_named
from icon_runtime.machine.values.conversions import as_string
from icon_runtime.machine.values.core import Cset, ProcedureValue, Value
from icon_runtime.machine.values.variables import (
    ListElement,
    LocalVariable,
    RecordField,
    Substring,
    TableEntry,
    peek,
)

INDIRECT = frozenset({tuple, Box, ListElement, LocalVariable, RecordField, Substring, TableEntry})
"""The classes of the targets that `written_by` interprets."""
_CHANGING = frozenset(name for name, each in FUNCTIONS.items() if changes_first_argument(each))
_TARGET_COUNTS = {":=": 1, "<-": 1, ":=:": 2, "<->": 2}

Written = tuple[Any, Value]
"""A structure, a file or a local's cell; and the key, or the index into a list's `items`."""


def written_by(target: Any) -> Sequence[Written]:
    """What an assignment to a variable, or an indirect call, writes. Globals are left out."""
    kind = target.__class__
    if kind is ListElement:
        return ((target.list, target.slot - target.list.origin),)
    if kind is TableEntry:
        return ((target.table, target.key),)
    if kind is RecordField:
        return ((target.record, None),)
    if kind is tuple:
        return _written_by_call(*target)
    if kind is Box:
        return written_by(target.target)
    if kind is Substring:
        return written_by(target.base)
    return ((target.cell, None),) if kind is LocalVariable else ()


def _written_by_call(callee: Value, arguments: Sequence[Any]) -> Sequence[Written]:
    if callee.__class__ is str or callee.__class__ is Cset:
        callee = procedure_named(as_string(callee) or "", len(arguments))
    if callee.__class__ is not ProcedureValue or callee.kind != "function":
        return ()
    if callee.name in _CHANGING:
        first, second, *_ = *arguments[:2], None, None
        return ((peek(first), peek(second)),)
    assigned = arguments[: _TARGET_COUNTS.get(callee.name, 0)]
    return [each for variable in assigned for each in written_by(variable)]
