"""How values flow through a built-in function: what it gives, and what it stores.

Type inference reads these terms from the declarations. For example:

    put     stores=(Store("elements", Argument(1, rest=True)),), gives=(Argument(0),)
    key     gives=(Contents("keys"),)
    set     gives=(New("set", (Contents("elements"),)),)
"""

from __future__ import annotations

from enum import Enum, auto
from typing import Literal, NamedTuple

Part = Literal["elements", "keys", "values"]
"""The elements of a list, a set or a record; or the keys or the values of a table."""


class Argument(NamedTuple):
    """An argument as it was passed. An omitted one is null."""

    at: int
    rest: bool = False
    """The arguments after that one too."""


class Contents(NamedTuple):
    """Any value in one part of the first argument."""

    part: Part


class New(NamedTuple):
    """A structure that the call makes. For a table, `holds` is its default value."""

    kind: Literal["list", "set", "table"]
    holds: tuple[Flow, ...]


class Pair(NamedTuple):
    """A new list of two elements."""

    first: Flow
    second: Flow


class When(NamedTuple):
    """A flow that happens only if an argument is one of some integers, or with None is null."""

    at: int
    among: tuple[int | None, ...]
    flow: Flow


class Derived(Enum):
    """A value that is made from the first argument."""

    NUMBER = auto()
    """It is converted to a number."""
    COPY = auto()
    """A structure is copied to one level, and any other value is given as it is."""
    TYPE_NAME = auto()
    """The name of its type, so that a comparison with the result tests that type."""
    PROCEDURE = auto()
    """A procedure is given as it is, and a string is taken as the name of one."""


Flow = Argument | Contents | New | Pair | When | Derived


class Store(NamedTuple):
    """A function puts a value into a part of its first argument."""

    into: Part
    flow: Flow
