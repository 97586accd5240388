"""Control flow as the compiler emits it: Python statements, plus the jumps that Python lacks.

Failure needs no jump. The code for what follows an expression sits inside the expression's own
`If` or `For`, and failing is falling out of it.
"""

from __future__ import annotations

import ast
from dataclasses import dataclass, field
from typing import TypeAlias

Code: TypeAlias = "list[Step]"


class Label:
    __slots__ = ()


@dataclass(slots=True, eq=False)
class Seq:
    """A place where code can be added later."""

    body: Code = field(default_factory=list)


@dataclass(slots=True, eq=False)
class If:
    test: ast.expr
    body: Code = field(default_factory=list)
    otherwise: Code = field(default_factory=list)
    leaves: bool = False
    """Control is known never to reach the end of `body`."""


@dataclass(slots=True, eq=False)
class Loop:
    """`for target in iterable`, or with neither an endless loop."""

    target: ast.Name | None = None
    iterable: ast.expr | None = None
    body: Code = field(default_factory=list)
    done: Label | None = None
    again: Label | None = None
    """What `break` and `continue` reach, once `simplify` has worked that out."""


@dataclass(slots=True, eq=False)
class Block:
    label: Label
    body: Code = field(default_factory=list)


@dataclass(slots=True, eq=False)
class Exit:
    """Go to the end of the enclosing block that has this label."""

    label: Label


@dataclass(slots=True, eq=False)
class Return:
    value: ast.expr | None


@dataclass(slots=True, eq=False)
class Yield:
    statement: ast.stmt


@dataclass(slots=True, eq=False)
class Ports:
    """Reports to the observer, made only while a flag is on."""

    flag: str
    calls: list[ast.stmt]


@dataclass(slots=True, eq=False)
class Fork:
    """Code with several ways to succeed. Each is a `Join`, which runs `rest` and carries on."""

    body: Code = field(default_factory=list)
    rest: Code = field(default_factory=list)
    joins: int = 0
    exclusive: bool = False
    """After a join there is nothing left to do in `body`."""


@dataclass(slots=True, eq=False)
class Join:
    fork: Fork


@dataclass(slots=True, eq=False)
class Part:
    """Defines a local function for code that several `Call`s share."""

    label: Label
    body: Code


@dataclass(slots=True, eq=False)
class Call:
    label: Label


Step: TypeAlias = (
    ast.stmt | Seq | If | Loop | Block | Exit | Return | Yield | Ports | Fork | Join | Part | Call
)
