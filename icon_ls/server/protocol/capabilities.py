"""The capabilities that the client announces in `initialize`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

_T = TypeVar("_T")


class Capabilities:
    """Looks up capabilities by their dotted path in the LSP specification.

    They are kept as raw JSON, because a server must ignore unknown values and pygls rejects them.
    """

    def __init__(self, offered: object = None) -> None:
        self._offered = offered

    def has(self, path: str) -> bool:
        return self._value(path) not in (None, False)

    def first(self, path: str, known: Sequence[_T]) -> _T | None:
        """The first value in the client's list at `path` that is also in `known`."""
        values = self._value(path)
        listed = values if isinstance(values, list) else []
        return next((each for value in listed for each in known if each == value), None)

    def lists(self, path: str, value: object) -> bool:
        """Whether the client's list at `path` contains a value."""
        return self.first(path, [value]) is not None

    def limit(self, path: str) -> int | None:
        """The non-negative integer at `path`, if there is one."""
        value = self._value(path)
        return value if type(value) is int and value >= 0 else None

    def _value(self, path: str) -> Any:
        value = self._offered
        for name in path.split("."):
            value = value.get(name) if isinstance(value, dict) else None
        return value
