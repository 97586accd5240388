"""What the compiler hands to the machine: Python code, and what each place in it means in Icon."""

from __future__ import annotations

from enum import Enum, auto
from types import CodeType
from typing import Any, Literal, NamedTuple

SITES = "$sites"
"""The key of the list of sites in a program's namespace. A Python line number indexes it."""
PART = "part"
"""Begins the name of a Python function that runs a piece of its caller's Icon procedure."""
HISTORY = 11
"""How many of a generator's first results the debug build remembers."""


def local_key(name: str) -> str:
    return f"v_{name}"


def global_key(name: str) -> str:
    return f"g_{name}"


def code_key(name: str, variables: bool = False) -> str:
    """The function of a procedure or record; or its version whose results stay variables."""
    return f"{'q' if variables else 'p'}_{name}"


def static_key(procedure: str, name: str) -> str:
    return f"s_{procedure}.{name}"


class Port(Enum):
    """The points at which the debug build reports to an observer."""

    # Every expression has these four.
    START = auto()
    RESULT = auto()
    RESUME = auto()
    FAIL = auto()
    REJECT = auto()
    """An operation fails for the operands that it was given, which are the port's value."""
    SPENT = auto()
    """A generator has no more results for its operands. The value is how many it gave."""
    APPLY = auto()
    """What may be a built-in function is about to be called. The value is it and its arguments."""
    AGAIN = auto()
    """A loop goes round."""
    # A procedure call, seen from inside.
    CALL = auto()
    RETURN = auto()
    SUSPEND = auto()
    RESUMED = auto()
    FAILED = auto()
    ENTER_SCAN = auto()
    LEAVE_SCAN = auto()
    # Control is about to pass to another co-expression.
    ACTIVATE = auto()
    PRODUCE = auto()
    EXHAUSTED = auto()


class Routine(NamedTuple):
    """A procedure, or the body of a `create` or of a captured expression in one."""

    kind: Literal["procedure", "create", "capture"]
    name: str
    """The procedure's."""
    parameters: tuple[str, ...]
    locals: tuple[str, ...]
    statics: tuple[str, ...]
    node: Any = None
    """Its tree, in the debug build."""


class SuspendedGenerator(NamedTuple):
    """A generator that is suspended while a site runs. The strings name Python locals."""

    node: Any
    latest: Operand
    """Its latest result, which may be a variable."""
    iterator: str | None
    history: str | None = None
    """Holds its first results as a chain of pairs, the newest outermost."""
    total: str | None = None
    """With neither of these two, its iterator is a range, or it has just one result."""
    guards: tuple[tuple[str, range], ...] = ()
    """It is held only while each of these locals is in its range."""
    scans: tuple[tuple[str, str], ...] = ()
    """The scans open where it started. Once the last is left, its locals keep the inner state."""


Operand = str | tuple[Any]
"""The Python name that holds an operand, or a constant in a tuple."""

Origin = tuple[Any, ...] | None
"""How to make again the variable that a value came from: see `report`. None if there was none."""


class Site(NamedTuple):
    """One operation, or one port, of compiled code."""

    file: str
    line: int
    routine: Routine | None
    form: str = ""
    """Which operation it is, for a traceback: see `report`."""
    operands: tuple[Operand, ...] = ()
    origins: tuple[Origin, ...] = ()
    """Of the first operands, where a traceback shows them as the variables that they were."""
    following: tuple[str, int] | None = None
    """The file and line of the next operation, if Icon reports those instead."""
    # The rest is filled in by the debug build alone.
    node: Any = None
    port: Port | None = None
    flag: str = ""
    """The Python global that turns this port on, with the others on its line."""
    leads: bool = False
    """It belongs to the first expression that starts on its line."""
    held: tuple[SuspendedGenerator, ...] = ()
    scans: tuple[tuple[str, str], ...] = ()
    """The locals that keep the outer subject and position of each open scan, outermost first."""

    @property
    def reported(self) -> tuple[str, int]:
        return self.following or (self.file, self.line)


class CallableGlobal(NamedTuple):
    """A global whose first value is a procedure."""

    name: str
    kind: Literal["procedure", "function", "record constructor"]
    arity: int = 0
    generates: bool = False


class CompiledUnit(NamedTuple):
    """A compiled program, or an addition to one. It is plain data, so that it can be cached."""

    code: CodeType
    sites: list[Site]
    links: dict[str, tuple[Any, ...]]
    """Python globals that the code needs, each with a recipe: see `loading`."""
    entries: list[CallableGlobal]
    globals: list[str]
    """The Icon globals that it adds."""
