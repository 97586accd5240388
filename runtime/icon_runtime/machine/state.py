"""The state of the running program that belongs to no procedure.

There is one `Machine` object, `M`, so that built-ins and compiled code reach it with one look-up.
`fresh_machine` gives it to one program at a time.
"""

from __future__ import annotations

from _thread import RLock
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from icon_runtime.machine.host.requests import Host
    from icon_runtime.machine.values.coexpressions import CoExpression, Scheduler
    from icon_runtime.machine.values.core import ProcedureValue
    from icon_runtime.machine.values.errors import IconError
    from icon_runtime.machine.values.files import File
    from icon_runtime.machine.values.variables import Variable


class Machine:
    host: Host
    input: File
    output: File
    errout: File
    subject: str
    pos: int
    random: int
    error: int
    trace: int
    dump: int
    progname: str
    level: int
    """Kept only by programs compiled with tracing, as all that mention `&level` are."""
    latest: tuple[str, int] | None
    """The file and line of the latest operation, likewise: where a resumption is traced from."""
    last_error: IconError | None
    """The latest error that `&error` turned into failure."""
    current: CoExpression
    main: CoExpression
    scheduler: Scheduler
    globals: dict[str, Variable]
    function: Callable[[str], ProcedureValue | None]
    """Finds a built-in function by name."""
    lists: int
    """How many lists have been made, which gives each its serial number. So for the next four."""
    sets: int
    tables: int
    coexpressions: int
    expressions: int
    largest: int
    """The most bytes or elements that one value may have. More is an out-of-memory error."""
    largest_integer: int
    """The most bits of an integer that is made, divided or converted, all of which take long."""

    __slots__ = tuple(__annotations__)

    def __init__(self) -> None:
        self.largest, self.largest_integer = 1 << 32, 1 << 35

    def reset(self, host: Host) -> None:
        self.host = host
        self.subject = self.progname = ""
        self.pos = 1
        self.random = self.error = self.trace = self.dump = self.level = 0
        self.last_error = self.latest = None
        self.globals = {}
        self.lists = self.sets = self.tables = self.coexpressions = self.expressions = 0
        self.largest, self.largest_integer = 1 << 32, 1 << 35

    def save(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__slots__ if hasattr(self, name)}

    def restore(self, saved: dict[str, Any]) -> None:
        for name in self.__slots__:
            if name in saved:
                setattr(self, name, saved[name])
            elif hasattr(self, name):
                delattr(self, name)


M = Machine()
_turn = RLock()


@contextmanager
def fresh_machine(host: Host) -> Iterator[Machine]:
    """Reset `M` for a new program, and afterwards put back what it held."""
    with _turn:
        saved = M.save()
        M.reset(host)
        try:
            yield M
        finally:
            M.restore(saved)
