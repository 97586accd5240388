"""What a client says that it can do."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

_T = TypeVar("_T")


class Capabilities:
    """Kept as JSON: a server must ignore what it does not understand, and pygls rejects that.

    Each is named by its dotted path in the specification.
    """

    def __init__(self, offered: object = None) -> None:
        self._offered = offered

    def has(self, path: str) -> bool:
        return self._value(path) not in (None, False)

    def first(self, path: str, known: Sequence[_T]) -> _T | None:
        """The client's favourite of the values that the server knows."""
        values = self._value(path)
        listed = values if isinstance(values, list) else []
        return next((each for value in listed for each in known if each == value), None)

    def lists(self, path: str, value: object) -> bool:
        return self.first(path, [value]) is not None

    def limit(self, path: str) -> int | None:
        value = self._value(path)
        return value if type(value) is int and value >= 0 else None

    def _value(self, path: str) -> Any:
        value = self._offered
        for name in path.split("."):
            value = value.get(name) if isinstance(value, dict) else None
        return value
