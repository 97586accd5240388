"""Addresses identify a variable in every run, so that edits and data breakpoints survive a replay.

The names and fields of the five address classes are part of data breakpoint ids, which editors
store. They must not change.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.inspect.heap import STRUCTURES, reachable
from icon_dap.engine.inspect.stacks import CallId, CallStacks
from icon_runtime.inspection.captures import shared_variables
from icon_runtime.machine.reporting.image import image
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import (
    Expression,
    List,
    RecordValue,
    Table,
    Value,
    field_slot,
    from_key,
    type_name,
)
from icon_runtime.machine.values.variables import (
    KEYWORD_VARIABLES,
    GlobalVariable,
    RecordField,
    TableEntry,
    Variable,
    element,
)


class GlobalAt(NamedTuple):
    """A global or a static, by its key in the program's Python namespace."""

    key: str


class KeywordAt(NamedTuple):
    """A keyword that is a variable, by its name without the `&`."""

    name: str


class ScanAddress(NamedTuple):
    """`&subject` or `&pos` of the scans at one nesting depth. Only data breakpoints use it."""

    name: str
    depth: int


class LocalAt(NamedTuple):
    """A parameter or local of one call."""

    call_id: CallId
    procedure: str
    name: str


class PartAt(NamedTuple):
    """An element, a table's entry, a field, or a variable that a captured expression shares."""

    kind: str
    """The structure's type, such as "list" or "record point". Each has its own serial numbers."""
    serial: int
    selector: int | str
    """A list slot that `push` and `get` do not renumber, a `key_name`, or a name."""


Address = GlobalAt | KeywordAt | LocalAt | PartAt


def key_name(key: Value) -> str:
    """A string that is unique to a table key, and the same in every run."""
    if serial := getattr(key, "serial", None):
        return f"{type_name(key)}_{serial}"
    return hex(key) if isinstance(key, int) else repr(key) if isinstance(key, float) else image(key)


def _kind(structure: Value) -> str:
    return "record " * isinstance(structure, RecordValue) + type_name(structure)


def part_at(structure: Value, selector: int | str) -> PartAt:
    return PartAt(_kind(structure), structure.serial, selector)


def count_created(stacks: CallStacks, kind: str) -> int:
    """How many structures of a kind the run has created, which is the latest serial number."""
    for record in stacks.run.loaded.record_types():
        if kind == f"record {record.type_name}":
            return record.made[0]
    return {"list": M.lists, "table": M.tables, "expression": M.expressions}.get(kind, 0)


def _roots(stacks: CallStacks) -> Iterator[Any]:
    yield from stacks.run.loaded.namespace.values()
    yield from stacks.run.scratch.values()
    yield stacks.run.last_port[1]
    for coexpression in list(stacks.run.coexpressions.values()):
        yield coexpression
        for frame in stacks.frames(coexpression):
            for part in frame.parts:
                yield from part.f_locals.values()


def find_structure(stacks: CallStacks, address: PartAt) -> Value:
    """Search the heap for an address's structure. Returns None if it is unreachable."""
    for thing in reachable(_roots(stacks), running=True):
        if (
            isinstance(thing, (*STRUCTURES, Expression))
            and (_kind(thing), thing.serial) == address[:2]
        ):
            return thing
    return None


def selected(stacks: CallStacks, structure: Value, key: Value) -> PartAt | None:
    """The address of the part that a subscript or field name selects, if the part exists."""
    selector: int | str
    if isinstance(structure, Table):
        selector = key_name(key)
    elif isinstance(structure, List) and isinstance(key, int):
        index = key if key > 0 else structure.size + 1 + key
        selector = structure.origin + structure.before + index
    elif isinstance(structure, RecordValue) and isinstance(key, str):
        selector = key
    elif isinstance(structure, RecordValue) and isinstance(key, int):
        names = structure.field_names
        selector = names[key - (key > 0)] if 0 < abs(key) <= len(names) else ""
    else:
        return None
    address = part_at(structure, selector)
    found = find_structure(stacks, address)
    return address if found is not None and part_of(found, selector) else None


def part_of(structure: Value, selector: int | str) -> Variable | None:
    """The variable that a `PartAt.selector` selects in a structure, if it exists."""
    if isinstance(structure, List):
        index = int(selector) - structure.origin
        present = 0 < index - structure.before <= structure.size
        return element(structure, index) if present else None
    if isinstance(structure, Table):
        keys = map(from_key, structure.entries)
        return next((TableEntry(structure, key) for key in keys if key_name(key) == selector), None)
    if isinstance(structure, Expression):
        return shared_variables(structure).get(str(selector))
    return (
        RecordField(structure, field_slot(str(selector)))
        if selector in structure.field_names
        else None
    )


def resolve(stacks: CallStacks, address: Address) -> Variable:
    """The variable at an address in this run."""
    match address:
        case GlobalAt(key):
            return GlobalVariable(stacks.run.loaded.namespace, key, key)
        case KeywordAt(name):
            return KEYWORD_VARIABLES[name]
        case LocalAt(call_id, _, name):
            return stacks.call(call_id).frame.variables()[name]
    structure = find_structure(stacks, address)
    if variable := structure is not None and part_of(structure, address.selector):
        return variable
    raise DebuggerError("that structure is no part of the program")
