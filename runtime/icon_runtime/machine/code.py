"""The compiler's output: Python code, and tables that map that code back to the Icon source.

The `*_key` functions give the Python names that stand for Icon names in generated code.
"""

from __future__ import annotations

from enum import Enum, auto
from types import CodeType, FrameType
from typing import Any, Literal, NamedTuple

SITES = "$sites"
"""The key of the sites in a program's namespace: a dictionary, by Python line number."""
OUTLINED_PREFIX = "part"
"""The name prefix of an outlined function, which runs a piece of its caller's Icon procedure."""
PROGRAM_SITES = 1 << 28
"""A program's site numbers are below this. Code that is added while it runs has the later ones."""
HISTORY = 11
"""How many of a generator's first results the debug build remembers."""


def local_key(name: str) -> str:
    return f"v_{name}"


def global_key(name: str) -> str:
    return f"g_{name}"


def code_key(name: str, variables: bool = False) -> str:
    """The name of the Python function for a procedure or a record constructor.

    With `variables`, it names the version that does not dereference its results.
    """
    return f"{'q' if variables else 'p'}_{name}"


def static_key(procedure: str, name: str) -> str:
    return f"s_{procedure}.{name}"


def initial_key(procedure: str) -> str:
    """The name of the static that says whether a procedure's `initial` clause has begun."""
    return static_key(procedure, "(initial)")


# Write keys say what an operation may write or create, so that a debugger can ask for its port.

WRITES_ANYTHING = "write anything"
"""The key of an assignment whose target may be any variable, as in `f() := 1`."""


def write_key(what: str) -> str:
    """For a global or static, by its Python name, or for a type of structure, such as "list"."""
    return f"write {what}"


def write_key_of_field(name: str) -> str:
    return f"write .{name}"


def write_key_of_local(procedure: str, name: str) -> str:
    """With an empty name, for a write that may be to any of the procedure's locals."""
    return f"write {procedure}:{name}"


def creation_key(type_name: str) -> str:
    return f"create {type_name}"


class Port(Enum):
    """An event in evaluation that the debug build reports, as in Prolog's box model.

    For example, in `every 1 to 2` the expression `1 to 2` passes through START, RESULT (1), RESUME,
    RESULT (2), RESUME, DEPLETED and FAIL. Each port of each expression has its own `Site`, and
    reports one value. `inspection.narration` describes ports in words.
    """

    # Every expression has these four.
    START = auto()
    RESULT = auto()
    RESUME = auto()
    FAIL = auto()
    REJECT = auto()
    """An operation fails for its current operands. The port's value is those operands."""
    DEPLETED = auto()
    """A generator is exhausted for its current operands. The value is its number of results."""
    APPLY = auto()
    """A possible built-in function is about to be called. The value is (callee, arguments)."""
    AGAIN = auto()
    """A loop starts another iteration."""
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
    """The name of the procedure, or of the enclosing procedure."""
    parameters: tuple[str, ...]
    locals: tuple[str, ...]
    statics: tuple[str, ...]
    node: Any = None
    """The routine's syntax tree. Only the debug build sets it."""


class SuspendedGenerator(NamedTuple):
    """A generator that is suspended while a site runs. The strings name Python locals."""

    node: Any
    latest: Operand
    """The generator's latest result, which may be a variable."""
    iterator: str | None
    """The local that holds its Python iterator, if it has one."""
    history: str | None = None
    """The local that holds its first `HISTORY` results as a linked list: (newest, rest)."""
    total: str | None = None
    """The local that counts its results.

    When there is no `history` or `total`, the iterator is a range, or there is only one result.
    """
    guards: tuple[tuple[str, range], ...] = ()
    """The generator is suspended only while each of these locals is within its range."""
    scans: tuple[tuple[str, str], ...] = ()
    """The scans that were open where the generator started, in the form of `Site.scans`.

    Once control has left the last of them, that scan's locals hold its inner subject and position.
    """


Operand = str | tuple[Any]
"""The Python name that holds an operand, or a constant in a tuple."""

Origin = tuple[Any, ...] | None
"""A recipe to rebuild the variable that an operand was read from, or None if there was none.

`reporting.report._as_variable` interprets the recipes.
"""


class Site(NamedTuple):
    """What one operation, or one port, of compiled code means in the Icon source.

    The Python line number of generated code is the number of its site, which is unique in the
    program. So a Python frame is enough to find the Icon location and the operands. For example,
    the addition in `x + 1` on line 3 of a.icn has a site such as:

        Site("a.icn", 3, routine, form="+", operands=("v_x", (1,)))
    """

    file: str
    line: int
    routine: Routine | None
    form: str = ""
    """The kind of operation, such as "+", "[]" or "repl()". `reporting.report` formats each."""
    operands: tuple[Operand, ...] = ()
    origins: tuple[Origin, ...] = ()
    """The origins of the leading operands, for a traceback that shows them as variables."""
    following: tuple[str, int] | None = None
    """The file and line of the next operation, if Icon reports those instead."""
    # The rest is filled in by the debug build alone.
    node: Any = None
    port: Port | None = None
    flag: str = ""
    """The name of the Python global that enables this port and others on its line."""
    starts_line: bool = False
    """Whether the site belongs to the first expression that starts on its line."""
    suspended: tuple[SuspendedGenerator, ...] = ()
    """The generators that are suspended while this site runs, oldest first."""
    scans: tuple[tuple[str, str], ...] = ()
    """For each open scan, outermost first, the locals that save the outer subject and position."""
    writes: frozenset[str] = frozenset()
    """The keys of the writes that may come just before this port. At START, just after it."""

    @property
    def reported(self) -> tuple[str, int]:
        """The file and line that a run-time error at this site reports."""
        return self.following or (self.file, self.line)


class CallableGlobal(NamedTuple):
    """A global whose initial value is a procedure, a built-in function or a record constructor."""

    name: str
    kind: Literal["procedure", "function", "record constructor"]
    arity: int = 0
    generates: bool = False
    statics: tuple[str, ...] = ()
    """The Python names of a procedure's statics."""


class CompiledUnit(NamedTuple):
    """A compiled program, or an addition to a loaded one. It is plain data, and can be cached.

    For example, for `procedure main(); write(1); end`, `code` defines the Python function `p_main`,
    `entries` describes `main` and `write`, and `links` asks for the implementation of `write`.
    `execution.loading.LoadedProgram.load` executes a unit.
    """

    code: CodeType
    sites: list[Site]
    links: dict[str, tuple[Any, ...]]
    """The Python globals that the code needs, each with a recipe for `LoadedProgram._link`."""
    entries: list[CallableGlobal]
    globals: list[str]
    """The names of the Icon globals that the unit adds."""
    first_site: int = 1
    """The number of the first of `sites`."""


_PROCEDURE_PREFIXES = code_key(""), code_key("", True)


def is_procedure_call(frame: FrameType) -> bool:
    """Whether a Python frame is that of an Icon procedure."""
    return SITES in frame.f_globals and frame.f_code.co_name.startswith(_PROCEDURE_PREFIXES)
