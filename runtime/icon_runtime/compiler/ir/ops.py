"""The operations of the IR. The package's docstring has an example.

`SeqOp`, `ForkOp` and `JoinOp` exist only until the pass `flatten`, and it makes `OutlinedOp` and
`CallOp`. `TraceOp` and `LineOp` exist until the pass `tracing`. Operations compare by identity.
"""

from __future__ import annotations

import ast
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

Code: TypeAlias = "list[Op]"


class BlockLabel:
    """Identifies a block or an outlined function."""

    __slots__ = ()


@dataclass(slots=True, eq=False)
class SeqOp:
    """Runs its body. The builder uses it as a placeholder, to add code at this point later."""

    body: Code = field(default_factory=list)


@dataclass(slots=True, eq=False)
class IfOp:
    """Runs `body` if a Python test holds, and `otherwise` if not."""

    test: ast.expr
    body: Code = field(default_factory=list)
    otherwise: Code = field(default_factory=list)
    leaves: bool = False
    """Control is known never to reach the end of `body`."""


@dataclass(slots=True, eq=False)
class LoopOp:
    """`for target in iterable`, or an endless loop if both are None."""

    target: ast.Name | None = None
    iterable: ast.expr | None = None
    body: Code = field(default_factory=list)
    done: BlockLabel | None = None
    again: BlockLabel | None = None
    """`done` and `again` are the targets of `break` and `continue`. `straighten` sets them."""
    resumes: bool = False
    """The next turn may resume a procedure."""


@dataclass(slots=True, eq=False)
class BlockOp:
    """Runs its body, which a `JumpOp` can leave early."""

    label: BlockLabel
    body: Code = field(default_factory=list)


@dataclass(slots=True, eq=False)
class TryOp:
    """Runs its body. An error that `&error` converts to failure ends it, and runs `on_error`."""

    body: Code
    on_error: Code
    """It holds only ports."""


@dataclass(slots=True, eq=False)
class JumpOp:
    """Goes to the end of the enclosing block that has this label."""

    label: BlockLabel


@dataclass(slots=True, eq=False)
class ReturnOp:
    """Returns from the routine, even from inside an outlined function."""

    value: ast.expr | None


@dataclass(slots=True, eq=False)
class YieldOp:
    """A `yield` statement. Lowering must know which functions have one."""

    statement: ast.stmt


@dataclass(slots=True, eq=False)
class Trigger:
    """A second way to turn a port on: a test that is false unless one of `keys` is wanted."""

    keys: frozenset[str]
    test: ast.expr


@dataclass(slots=True, eq=False)
class PortsOp:
    """Calls that report to the observer. They run only while the Python global `flag` is true."""

    flag: str
    calls: list[ast.stmt]
    trigger: Trigger | None = None


@dataclass(slots=True, eq=False)
class TraceOp:
    """Statements that run only while `&trace` is not zero."""

    statements: list[ast.stmt]


@dataclass(slots=True, eq=False)
class LineOp:
    """A store of the current line, for the trace of a resumption."""

    statement: ast.stmt


@dataclass(slots=True, eq=False)
class ForkOp:
    """Code with several ways to succeed, each of which is a `JoinOp` in `body`.

    `rest` is the code that follows a success. In `write(1 | 2)` it is the call of `write`.
    """

    body: Code = field(default_factory=list)
    rest: Code = field(default_factory=list)
    joins: int = 0
    """The number of `JoinOp`s in `body`."""
    exclusive: bool = False
    """Once control comes back from `rest`, nothing more in `body` runs."""


@dataclass(slots=True, eq=False)
class JoinOp:
    """Runs the `rest` of a fork, and continues here if control falls out of that."""

    fork: ForkOp


@dataclass(slots=True, eq=False)
class OutlinedOp:
    """Defines an outlined function: code that several `CallOp`s share instead of copying it."""

    label: BlockLabel
    body: Code


@dataclass(slots=True, eq=False)
class CallOp:
    """Runs the outlined function that has this label."""

    label: BlockLabel


Op: TypeAlias = (
    ast.stmt
    | SeqOp
    | IfOp
    | LoopOp
    | BlockOp
    | TryOp
    | JumpOp
    | ReturnOp
    | YieldOp
    | PortsOp
    | TraceOp
    | LineOp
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
