"""Addresses identify a variable in every run, so that edits and data breakpoints survive a replay.

The names and fields of the address classes are part of data breakpoint ids, which editors
store. They must not change.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.inspect.heap import STRUCTURES, reachable
from icon_dap.engine.inspect.stacks import CallId, CallStacks
from icon_runtime.inspection.captures import shared_variables
from icon_runtime.machine.reporting.image import image
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import (
    FAIL,
    Expression,
    List,
    RecordValue,
    Set,
    Table,
    Value,
    field_slot,
    to_key,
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

_ESCAPED = dict(zip("bdefnrtv", "\b\x7f\x1b\f\n\r\t\v", strict=True))
_FOUND = "$structures"
"""The key, in a run's namespace, of the structures that `find_structure` has found."""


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
    """An element, a table's entry, a field, or a variable that a captured expression shares.

    For a data breakpoint the part may be absent, and it may be a set's member.
    """

    kind: str
    """The structure's type, such as "list" or "record point". Each has its own serial numbers."""
    serial: int
    selector: int | str
    """A list slot that `push` and `get` do not renumber, a `key_name`, or a name."""


class StructureAt(NamedTuple):
    """All the parts of a list, set, table or record. Only data breakpoints use it."""

    kind: str
    serial: int


Address = GlobalAt | KeywordAt | LocalAt | PartAt


def key_name(key: Value) -> str:
    """A string that is unique to a table key, and the same in every run."""
    if serial := getattr(key, "serial", None):
        return f"{type_name(key)}_{serial}"
    return hex(key) if isinstance(key, int) else repr(key) if isinstance(key, float) else image(key)


def key_named(name: str) -> Value:
    """The inverse of `key_name` for a number, a string or null. Returns `FAIL` for any other."""
    if name == "&null":
        return None
    with suppress(ValueError):
        if name.startswith('"'):
            key: Value = re.sub(r"\\(x..|.)", _unescaped, name[1:-1])
        else:
            key = int(name, 16) if name.lstrip("-").startswith("0x") else float(name)
        return key if key_name(key) == name else FAIL
    return FAIL


def _unescaped(found: re.Match[str]) -> str:
    escape = found[1]
    return chr(int(escape[1:], 16)) if escape[1:] else _ESCAPED.get(escape, escape)


def _kind(structure: Value) -> str:
    return "record " * isinstance(structure, RecordValue) + type_name(structure)


def part_at(structure: Value, selector: int | str) -> PartAt:
    return PartAt(_kind(structure), structure.serial, selector)


def structure_at(structure: Value) -> StructureAt:
    return StructureAt(_kind(structure), structure.serial)


def counter(stacks: CallStacks, kind: str) -> Callable[[], int]:
    """A function that gives the run's latest serial number for a kind of structure."""
    for record in stacks.run.loaded.record_types():
        if kind == f"record {record.type_name}":
            return partial(record.made.__getitem__, 0)
    if kind in ("list", "set", "table", "expression"):
        return partial(getattr, M, kind + "s")
    return lambda: 0


def _roots(stacks: CallStacks) -> Iterator[Any]:
    yield from stacks.run.loaded.namespace.values()
    yield from stacks.run.scratch.values()
    for coexpression in list(stacks.run.coexpressions.values()):
        yield coexpression
        for frame in stacks.frames(coexpression):
            for part in frame.parts:
                yield from part.f_locals.values()
    # The last root is searched first, and a structure that has just been created is usually here.
    yield stacks.run.last_port[1]


def find_structure(stacks: CallStacks, address: PartAt | StructureAt) -> Value:
    """Search the heap for an address's structure. Returns None if it is unreachable."""
    wanted, found = address[:2], stacks.run.loaded.namespace.setdefault(_FOUND, {})
    if wanted in found:
        return found[wanted]
    for thing in reachable(_roots(stacks), running=True):
        if (
            isinstance(thing, (*STRUCTURES, Expression))
            and thing.serial == address.serial
            and _kind(thing) == address.kind
        ):
            found[wanted] = thing
            return thing
    return None


def belongs_to_program(stacks: CallStacks, value: Value) -> bool:
    """Whether a value is a structure that the program can reach, and no evaluation's own."""
    return isinstance(value, STRUCTURES) and find_structure(stacks, structure_at(value)) is value


def selected(structure: Value, key: Value) -> PartAt | None:
    """The address of the part that a subscript or field name selects, or would if it existed."""
    selector: int | str
    if isinstance(structure, Table | Set):
        selector = key_name(key)
    elif isinstance(structure, List) and isinstance(key, int) and key:
        index = key if key > 0 else structure.size + 1 + key
        selector = structure.origin + structure.before + index
    elif isinstance(structure, RecordValue) and key in structure.field_names:
        selector = key
    elif isinstance(structure, RecordValue) and isinstance(key, int):
        if not 0 < abs(key) <= len(names := structure.field_names):
            return None
        selector = names[key - (key > 0)]
    else:
        return None
    return part_at(structure, selector)


def key_in(structure: Set | Table, name: str) -> Value:
    """The key or member that has a `key_name`, or `FAIL` if the structure lacks it."""
    if (key := key_named(name)) is not FAIL:
        return key if to_key(key) in structure.entries else FAIL
    others = (key for key in structure.entries if key.__class__ not in (int, str, tuple))
    return next((key for key in others if key_name(key) == name), FAIL)


def part_of(structure: Value, selector: int | str) -> Variable | None:
    """The variable that a `PartAt.selector` selects in a structure, if it exists."""
    if isinstance(structure, List):
        index = int(selector) - structure.origin
        present = 0 < index - structure.before <= structure.size
        return element(structure, index) if present else None
    if isinstance(structure, Table):
        key = key_in(structure, str(selector))
        return None if key is FAIL else TableEntry(structure, key)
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
