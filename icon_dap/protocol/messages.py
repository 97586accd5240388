"""DAP messages as dictionaries, and type-checked access to their fields."""

from __future__ import annotations

from typing import Any, TypeVar, overload

from icon_dap.engine.errors import DebuggerError

Message = dict[str, Any]
_T = TypeVar("_T")
_KINDS = {str: "a string", int: "an integer", bool: "true or false", list: "a list"}


class Arguments:
    """A JSON object whose fields are checked as they are read."""

    def __init__(self, fields: object, what: str = "the arguments") -> None:
        if not isinstance(fields, dict | None):
            raise DebuggerError(f"{what} must be an object")
        self.fields: Message = {} if fields is None else fields

    @overload
    def get(self, name: str, kind: type[_T]) -> _T | None: ...
    @overload
    def get(self, name: str, kind: type[_T], default: _T) -> _T: ...
    def get(self, name: str, kind: type[_T], default: _T | None = None) -> _T | None:
        value = self.fields.get(name)
        if value is None:
            return default
        if type(value) is not kind:
            raise DebuggerError(f"`{name}` must be {_KINDS.get(kind, 'an object')}")
        return value

    def need(self, name: str, kind: type[_T]) -> _T:
        """The value of a required field."""
        if (value := self.get(name, kind)) is None:
            raise DebuggerError(f"`{name}` is required")
        return value

    def strings(self, name: str) -> list[str]:
        items: list[Any] = self.get(name, list, [])
        if not all(isinstance(item, str) for item in items):
            raise DebuggerError(f"`{name}` must be a list of strings")
        return items

    def objects(self, name: str) -> list[Arguments]:
        items: list[Any] = self.get(name, list, [])
        if not all(isinstance(item, dict) for item in items):
            raise DebuggerError(f"`{name}` must be a list of objects")
        return [*map(Arguments, items)]

    def choice(self, name: str, choices: tuple[str, ...]) -> str | None:
        """The value of an optional field that must be one of `choices`."""
        if (value := self.get(name, str)) and value not in choices:
            raise DebuggerError(f"`{name}` must be one of {', '.join(choices)}")
        return value
