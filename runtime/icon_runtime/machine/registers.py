"""The object `M`, which holds the running program's global state.

There is one such object, so that built-ins and compiled code reach a field with one look-up.

Some fields hold values (files, co-expressions), and the classes of those values use `M` in turn.
To avoid an import cycle, this module imports nothing and types those fields as `Any`. Only
`values` imports `M` from here. All other code imports the same object from `state`, where every
field has its exact type.
"""

from __future__ import annotations

from typing import Any


class Registers:
    """The fields of `M`. Most are named after the keyword whose value they hold."""

    subject: str
    pos: int
    random: int
    error: int
    trace: int
    dump: int
    progname: str
    level: int
    """The part of `&level` that is on no co-expression's stack: see `frames.call_level`."""
    traced_result: Any
    """The value or variable in the latest trace of a return or suspension."""
    latest: tuple[str, int] | None
    """The file and line of the latest operation, which the trace of a resumption reports.

    It is maintained only in programs compiled with tracing, and only where it may be read.
    """

    # How many values of each type have been created, and so the latest serial number.
    lists: int
    sets: int
    tables: int
    coexpressions: int
    expressions: int

    largest: int
    """The most bytes or elements that one value may have. More is an out-of-memory error."""
    largest_integer: int
    """The most bits in an integer that is created, divided or converted, all of which are slow."""

    # `state.Machine` gives the types of these fields, and describes them.
    host: Any
    input: Any
    output: Any
    errout: Any
    last_error: Any
    current: Any
    main: Any
    scheduler: Any
    globals: Any
    function: Any

    __slots__ = tuple(__annotations__)

    def __init__(self) -> None:
        self.largest, self.largest_integer = 1 << 32, 1 << 35

    def reset(self, host: Any) -> None:
        """Set the initial values for a new program. `LoadedProgram` sets the remaining fields."""
        self.host = host
        self.subject = self.progname = ""
        self.pos = 1
        self.random = self.error = self.trace = self.dump = self.level = 0
        self.last_error = self.latest = self.traced_result = None
        self.globals = {}
        self.lists = self.sets = self.tables = self.coexpressions = self.expressions = 0
        self.largest, self.largest_integer = 1 << 32, 1 << 35

    def save(self) -> dict[str, Any]:
        """A shallow snapshot of the fields, for `restore`."""
        return {name: getattr(self, name) for name in self.__slots__ if hasattr(self, name)}

    def restore(self, saved: dict[str, Any]) -> None:
        for name in self.__slots__:
            if name in saved:
                setattr(self, name, saved[name])
            elif hasattr(self, name):
                delattr(self, name)


M = Registers()
