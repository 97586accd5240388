"""A call of the host as data, and a way to handle every method of `Host` alike."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from icon_runtime.machine.host.requests import Host

_HOST_METHODS = tuple(name for name in vars(Host) if not name.startswith("_"))


class HostCall(NamedTuple):
    """One call of a `Host` method, and what it returned."""

    name: str
    arguments: tuple[Any, ...]
    """For a write, only the handle is kept."""
    answer: Any


def forwarding(cls: type[Any]) -> type[Any]:
    """A class decorator: each `Host` method that the class does not define calls `handle_call`."""

    def method(name: str) -> Callable[..., Any]:
        return lambda self, *arguments: self.handle_call(name, arguments)

    for name in _HOST_METHODS:
        if name not in vars(cls):
            setattr(cls, name, method(name))
    return cls
