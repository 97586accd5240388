"""What a search of the past gives: plain data that means the same in every run."""

from __future__ import annotations

from collections.abc import Hashable
from enum import Enum, auto
from typing import NamedTuple

from icon_dap.engine.running.moments import Moment
from icon_runtime.inspection.display import one_line, readable, summary
from icon_runtime.machine.code import Port, Routine, global_key, static_key
from icon_runtime.machine.reporting.image import image
from icon_runtime.machine.values.core import (
    List,
    ProcedureValue,
    RecordValue,
    Set,
    Table,
    Value,
    type_name,
)
from icon_runtime.syntax import tree

_SHOWN_CHARACTERS = 60
_SHOWN_CONTENTS = 90
_LARGEST_SHOWN = 10**_SHOWN_CHARACTERS

CallKey = int
"""Identifies a call by its co-expression and the chain of call expressions that led to it.

No two calls that exist at one moment have the same key, even if they are suspended. A later call
from the same expression has the key again, so a search for a call's events ends at its CALL port.
"""


def coexpression_key(serial: int) -> CallKey:
    """The key of a co-expression's outermost call."""
    return serial


def callee_key(caller: CallKey, call: tree.Node | None) -> CallKey:
    return hash((caller, call.span.start, call.span.end) if call else (caller,))


class Snapshot(NamedTuple):
    """A value as it was at one moment."""

    kind: str
    """Its type, such as "integer", "list" or "record point". Each has its own serial numbers."""
    identity: Hashable
    """A structure's serial number, a short scalar itself, or a digest of a long one."""
    image: str = ""
    """The text to show, unless `identity` is the value itself."""

    def __str__(self) -> str:
        return self.image or readable(self.identity)

    def is_same(self, other: Snapshot | None) -> bool:
        return other is not None and self[:2] == other[:2]


NULL = Snapshot("null", None)


def kind_of(value: Value) -> str:
    return "record " * isinstance(value, RecordValue) + type_name(value)


def snapshot(value: Value) -> Snapshot:
    if value is None:
        return NULL
    if isinstance(value, str):
        if len(value) <= _SHOWN_CHARACTERS:
            return Snapshot("string", value)
        digest = len(value), hash(value[:256]), hash(value[-256:])
        return Snapshot("string", digest, readable(value, _SHOWN_CHARACTERS))
    if isinstance(value, int):
        if -_LARGEST_SHOWN < value < _LARGEST_SHOWN:
            return Snapshot("integer", value)
        return Snapshot("integer", (hash(value),), f"an integer of {value.bit_length()} bits")
    if isinstance(value, float):
        return Snapshot("real", value)
    if isinstance(value, ProcedureValue):
        return Snapshot(value.kind, value.name, image(value))
    text = image(value)
    shown = text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…"
    return Snapshot(kind_of(value), getattr(value, "serial", text), shown)


def with_contents(value: Value) -> Snapshot:
    """A snapshot that also shows a structure's first few parts."""
    plain = snapshot(value)
    is_shown = isinstance(value, RecordValue | List | Set | Table)
    return plain._replace(image=one_line(summary(value), _SHOWN_CONTENTS)) if is_shown else plain


class Local(NamedTuple):
    """A parameter or local of one call."""

    call: CallKey | None
    """None inside a captured expression, which shares the locals of some call of the procedure."""
    procedure: str
    name: str
    is_copy: bool = False
    """Whether it is a co-expression's copy of the procedure's variable."""


class Global(NamedTuple):
    """A global or a static, by its key in the program's Python namespace."""

    key: str


class Keyword(NamedTuple):
    name: str
    depth: int | None = None
    """For `&subject` and `&pos`, how many scans enclose the one that is meant, if that is known."""


class Part(NamedTuple):
    """An element of a list, a table's entry, a set's member or a record's field."""

    kind: str
    serial: Hashable
    selector: Hashable
    """A list's slot (see `slot_of`), a key's `key_selector`, a field's name, or None if unknown."""


Place = Local | Global | Keyword | Part


def named(call: CallKey, routine: Routine, name: str) -> Local | Global:
    """The variable that a name means in a call."""
    if name in routine.parameters or name in routine.locals:
        own = None if routine.kind == "capture" else call
        return Local(own, routine.name, name, routine.kind == "create")
    return Global(static_key(routine.name, name) if name in routine.statics else global_key(name))


def slot_of(owner: List, index: int) -> int:
    """A number for an element, given its index from 1, that `push` and `get` do not change."""
    return owner.origin + owner.before + index


def key_selector(key: Value) -> Hashable:
    return snapshot(key)[:2]


def part(structure: Value, selector: Hashable) -> Part:
    return Part(kind_of(structure), structure.serial, selector)


class Event(NamedTuple):
    """One visit to one port."""

    moment: Moment
    call: CallKey
    caller: CallKey | None
    call_site: int | None
    """The number of the site at which the caller waits for this call."""
    after: Port | None
    """The kind of the call's previous port, if the search saw it."""
    value: Snapshot | None = None
    """The value produced, returned or suspended."""
    results: int = 0
    """At a DEPLETED port, how many results the generator produced."""
    operands: tuple[Snapshot | None, ...] = ()
    """The values of the node's `operands`, or at a CALL port of the parameters. None is unknown."""
    arm: int | None = None
    """At a RESULT port, the index of the one of the node's `arms` that gave the result."""
    place: Place | None = None
    """At a RESULT port, the variable or the part of a structure that the result was read from."""
    is_default: bool = False
    """Whether `place` is a key that its table does not have."""
    scan: str = ""
    """At a failure inside a scan, the subject with the position marked."""


class How(Enum):
    """The ways in which a variable gets a value, or does not."""

    ASSIGNED = auto()
    UNDONE = auto()
    """Backtracking resumed a reversible assignment, which put the old value back."""
    FAILED = auto()
    """An assignment's right side failed, so the variable kept its value."""
    ADDED = auto()
    """By `put`, `push` or `insert`."""
    REMOVED = auto()
    MADE = auto()
    """The structure was created."""
    CALLED = auto()
    """The call that has the variable began."""
    COPIED = auto()
    """The co-expression that has the variable was created or refreshed."""
    CHANGED = auto()
    """A keyword was seen to have a new value."""


class Write(NamedTuple):
    moment: Moment
    how: How
    value: Snapshot | None
    """What the variable holds afterwards. None if it is a part that its structure does not have."""
    operand: int | None = None
    """The index of the node's operand that gave the value, if one did."""
    source: Part | None = None
    """The part of another structure that the value was copied from, as by `sort`."""
    is_key: bool = False
    """Whether the value was the key of `source`."""


class Target(NamedTuple):
    """The variable whose writes are sought."""

    place: Place
    value: Snapshot | None = None
    """For a part with no selector, its value. Only writes of that value count."""
