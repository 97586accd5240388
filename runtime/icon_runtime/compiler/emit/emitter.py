"""Appends IR to one routine, at a cursor.

The cursor is the point that control reaches when everything written so far has succeeded. An
operation that can fail moves the cursor into an `IfOp`, and a generator moves it into a `LoopOp`.
To backtrack is to fall out of the end of that operation.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, cast

from icon_runtime.compiler.emit.results import Rvalue
from icon_runtime.compiler.emit.temporaries import Temporaries
from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import (
    BlockLabel,
    BlockOp,
    Code,
    ForkOp,
    IfOp,
    LoopOp,
    Op,
    SeqOp,
    TraceOp,
)
from icon_runtime.machine.code import SuspendedGenerator


class CursorState(NamedTuple):
    """A point in the code, and what holds there. See the fields of `Emitter`."""

    cursor: Code
    backtrack_points: int
    suspended: tuple[SuspendedGenerator, ...]
    owner: Op | None


class Emitter:
    def __init__(self, temps: Temporaries) -> None:
        self._temps = temps
        self.root: Code = []
        """The routine's whole body."""
        self.cursor = self.root
        """The list that new code is appended to."""
        self.owner: Op | None = None
        """The innermost op around the cursor that is not an `IfOp`. Failure falls out of it."""
        self.position = templates.NOWHERE
        """The site that new Python nodes belong to. `SiteRecorder` sets it."""
        self.backtrack_points = 0
        """The number of open backtrack points: loops, and code that runs on backtrack."""
        self.suspended: tuple[SuspendedGenerator, ...] = ()
        """The generators that are suspended at the cursor. Only builds with ports track them."""
        self.scans: tuple[tuple[str, str], ...] = ()
        """For each open scan, outermost first, the locals that save `&subject` and `&pos`."""

    # Making code from patterns (see `templates`), without appending it

    def expr(self, pattern: str, /, **given: Any) -> ast.expr:
        return templates.expression(pattern, self.position, given)

    def statements(self, pattern: str, /, **given: Any) -> Code:
        return [*templates.statements(pattern, self.position, given)]

    # Appending

    def append(self, op: Op) -> None:
        self.cursor.append(op)

    def extend(self, code: Code) -> None:
        self.cursor += code

    def emit(self, pattern: str, /, **given: Any) -> None:
        """Append the statements of a pattern."""
        self.cursor += templates.statements(pattern, self.position, given)

    def spill(self, value: Any) -> ast.Name:
        """Evaluate an expression now, into a new temporary."""
        temporary = self._temps.new()
        self.emit("temporary = value", temporary=temporary, value=value)
        return temporary

    def placeholder(self) -> SeqOp:
        """Append an empty sequence, which the caller can fill once it knows what is needed."""
        self.cursor.append(placeholder := SeqOp())
        return placeholder

    # Moving the cursor

    def enter(self, op: IfOp | LoopOp | BlockOp | SeqOp | ForkOp) -> None:
        """Append an operation, and move the cursor into its body."""
        self.cursor.append(op)
        self.cursor = op.body
        if not isinstance(op, IfOp):
            self.owner = op

    def open_block(self) -> BlockLabel:
        """Enter a new block. A jump to the returned label backtracks past all that follows."""
        label = BlockLabel()
        self.enter(BlockOp(label))
        return label

    def on_backtrack(self, code: Code) -> None:
        """Run `code` when control backtracks to here, but not when a jump or return leaves."""
        if code:
            cursor = self.cursor
            self.enter(SeqOp())
            cursor += code
            self.backtrack_points += 1

    def leave(self, *ops: Op) -> Rvalue:
        """End this path with `ops`, or with failure. Code written next is unreachable and dropped.

        Returns a result with no possible type, for a handler to return.
        """
        self.cursor += ops
        self.cursor = []
        return Rvalue(templates.constant(None), frozenset())

    def save(self) -> CursorState:
        return CursorState(self.cursor, self.backtrack_points, self.suspended, self.owner)

    def restore(self, state: CursorState) -> None:
        self.cursor, self.backtrack_points, self.suspended, self.owner = state

    @contextmanager
    def if_tracing(self) -> Iterator[None]:
        """Write plain statements that run only while `&trace` is not zero."""
        outside, self.cursor = self.cursor, []
        yield
        outside.append(TraceOp(cast(list[ast.stmt], self.cursor)))
        self.cursor = outside

    @contextmanager
    def nested(self) -> Iterator[None]:
        """Write a nested block. The code after it runs when control falls out of the block."""
        state = self.save()
        self.enter(SeqOp())
        yield
        self.restore(state)
