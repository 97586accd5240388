"""`M`, the running program's global state, with the exact type of every field.

The object itself is created in `registers`, which explains the split. `fresh_machine` gives `M`
to one program at a time.
"""

from __future__ import annotations

from _thread import RLock
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, cast

from icon_runtime.machine import registers

if TYPE_CHECKING:
    from icon_runtime.machine.host.requests import Host
    from icon_runtime.machine.values.coexpressions import CoExpression, Scheduler
    from icon_runtime.machine.values.core import ProcedureValue
    from icon_runtime.machine.values.errors import IconError
    from icon_runtime.machine.values.files import File
    from icon_runtime.machine.values.variables import Variable


class Machine(registers.Registers):
    """The static type of `M`. It only narrows the types of fields, and is never instantiated."""

    host: Host
    input: File
    output: File
    errout: File
    last_error: IconError | None
    """The latest error that `&error` turned into failure."""
    current: CoExpression
    main: CoExpression
    scheduler: Scheduler
    globals: dict[str, Variable]
    """The program's global variables, by their Icon names."""
    function: Callable[[str], ProcedureValue | None]
    """Finds a built-in function by name."""

    if TYPE_CHECKING:

        def reset(self, host: Host) -> None: ...


M = cast("Machine", registers.M)
_machine_lock = RLock()


@contextmanager
def fresh_machine(host: Host) -> Iterator[Machine]:
    """Lock and reset `M` for a new program, and restore its previous state afterwards."""
    with _machine_lock:
        saved = M.save()
        M.reset(host)
        try:
            yield M
        finally:
            M.restore(saved)
