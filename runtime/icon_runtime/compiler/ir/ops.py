"""Control flow as the compiler emits it: Python statements, plus the jumps that Python lacks.

Failure needs no jump. The code for what follows an expression sits inside the expression's own
`If` or `For`, and failing is falling out of it.
"""

from __future__ import annotations

import ast
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

Code: TypeAlias = "list[Op]"


class BlockLabel:
    __slots__ = ()


@dataclass(slots=True, eq=False)
class SeqOp:
    """A place where code can be added later."""

    body: Code = field(default_factory=list)


@dataclass(slots=True, eq=False)
class IfOp:
    test: ast.expr
    body: Code = field(default_factory=list)
    otherwise: Code = field(default_factory=list)
    leaves: bool = False
    """Control is known never to reach the end of `body`."""


@dataclass(slots=True, eq=False)
class LoopOp:
    """`for target in iterable`, or with neither an endless loop."""

    target: ast.Name | None = None
    iterable: ast.expr | None = None
    body: Code = field(default_factory=list)
    done: BlockLabel | None = None
    again: BlockLabel | None = None
    """What `break` and `continue` reach, once `simplify` has worked that out."""


@dataclass(slots=True, eq=False)
class BlockOp:
    label: BlockLabel
    body: Code = field(default_factory=list)


@dataclass(slots=True, eq=False)
class JumpOp:
    """Go to the end of the enclosing block that has this label."""

    label: BlockLabel


@dataclass(slots=True, eq=False)
class ReturnOp:
    value: ast.expr | None


@dataclass(slots=True, eq=False)
class YieldOp:
    statement: ast.stmt


@dataclass(slots=True, eq=False)
class PortsOp:
    """Reports to the observer, made only while a flag is on."""

    flag: str
    calls: list[ast.stmt]


@dataclass(slots=True, eq=False)
class ForkOp:
    """Code with several ways to succeed. Each is a `Join`, which runs `rest` and carries on."""

    body: Code = field(default_factory=list)
    rest: Code = field(default_factory=list)
    joins: int = 0
    exclusive: bool = False
    """After a join there is nothing left to do in `body`."""


@dataclass(slots=True, eq=False)
class JoinOp:
    fork: ForkOp


@dataclass(slots=True, eq=False)
class OutlinedOp:
    """Defines a local function for code that several `Call`s share."""

    label: BlockLabel
    body: Code


@dataclass(slots=True, eq=False)
class CallOp:
    label: BlockLabel


Op: TypeAlias = (
    ast.stmt
    | SeqOp
    | IfOp
    | LoopOp
    | BlockOp
    | JumpOp
    | ReturnOp
    | YieldOp
    | PortsOp
    | ForkOp
    | JoinOp
    | OutlinedOp
    | CallOp
)


class FunctionIR(NamedTuple):
    """The flattened IR of one Python function."""

    name: str
    parameters: list[str]
    body: Code
