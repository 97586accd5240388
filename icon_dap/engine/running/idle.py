"""Notes since when each waiting procedure has reached no port, so that searches can skip ahead."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

from icon_dap.engine.running.build import DebugBuild


class IdleProcedures:
    """Keeps all the flags of some procedures on, each until it next reaches a port.

    For example, while `main` waits for a long call, it stays in `since`. So a search for a line of
    `main` need not replay the call.
    """

    def __init__(self, build: DebugBuild, namespace: dict[str, Any]) -> None:
        self.since: dict[str, int] = {}
        """For each procedure, a tick after which none of its calls has reached a port."""
        self._build = build
        self._namespace = namespace
        self._flags: dict[str, Set[str]] = {}

    @property
    def flags(self) -> set[str]:
        """The Python globals that must stay on."""
        return set[str]().union(*self._flags.values())

    def watch(self, names: Iterable[str], time: int) -> None:
        for name in names:
            if name not in self.since:
                procedure = self._build.procedure(name)
                self.since[name] = time
                self._flags[name] = procedure.flags_for(procedure.line_flags)
                self._namespace.update(dict.fromkeys(self._flags[name], True))

    def wake(self, name: str, needed: Set[str]) -> None:
        """Note a port of a watched procedure, and turn off its flags unless they are `needed`."""
        del self.since[name]
        flags = self._flags.pop(name) - needed
        self._namespace.update(dict.fromkeys(flags - self.flags, False))


def idle_from(since: Mapping[str, int], procedures: Iterable[str], time: int) -> int:
    """The earliest tick from which none of the procedures reaches a port before `time`.

    `since` is `IdleProcedures.since` at `time` or later.
    """
    return min(max((since.get(name, time) for name in procedures), default=0), time)
