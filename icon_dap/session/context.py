"""What the handlers of requests share, and the table in which they are found."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import Any, TypeVar

from icon_dap.engine.debugger import Debugger
from icon_dap.engine.errors import DebuggerError, NotStopped
from icon_dap.engine.evaluate.query import EvalQuery, EvalResult
from icon_dap.engine.evaluate.transaction import evaluate_read_only
from icon_dap.engine.inspect.stacks import CallFrame
from icon_dap.protocol.connection import DapConnection
from icon_dap.protocol.messages import Arguments, Message
from icon_dap.session.console import DebugConsole
from icon_dap.session.inbox import Inbox
from icon_dap.session.positions import ClientPositions
from icon_runtime.syntax.source import Span

_T = TypeVar("_T")


class HandleTable:
    """Numbers for what the editor has been shown. They last for one stop, and are never reused."""

    def __init__(self) -> None:
        self._numbers = count(1)
        self._objects: dict[int, Any] = {}
        self._numbers_by_id: dict[int, int] = {}

    def add(self, target: object) -> int:
        if id(target) not in self._numbers_by_id:
            number = self._numbers_by_id[id(target)] = next(self._numbers)
            self._objects[number] = target
        return self._numbers_by_id[id(target)]

    def get(self, number: int, kind: type[_T]) -> _T:
        if not isinstance(target := self._objects.get(number), kind):
            raise DebuggerError(f"nothing has the number {number} at this stop")
        return target

    def clear(self) -> None:
        self._objects, self._numbers_by_id = {}, {}


@dataclass
class RequestContext:
    debugger: Debugger
    connection: DapConnection
    inbox: Inbox
    console: DebugConsole
    positions: ClientPositions
    client: Message
    by_expression: bool
    """The session's switch, for editors that cannot ask for a granularity."""
    handles: HandleTable = field(default_factory=HandleTable)
    configured: bool = False
    seq: int = 0
    """The number of the request in hand."""
    after_response: list[Callable[[], None]] = field(default_factory=list)
    """What to do once it has been answered."""

    def supports(self, capability: str) -> bool:
        return self.client.get(f"supports{capability}") is True

    def shown(self, span: Span) -> Span:
        """Where the editor is to show some code, given `#line` and any edits."""
        return self.positions.shown(self.debugger.build.origins.of(span))

    def is_cancelled(self) -> bool:
        return self.inbox.is_cancelled(self.seq)

    def call(self, arguments: Arguments) -> CallFrame:
        """The one that a request must name."""
        return self.lookup(arguments.need("frameId", int), CallFrame)

    def call_or_top(self, arguments: Arguments) -> CallFrame:
        stacks = self.debugger.stacks
        return self.call(arguments) if arguments.get("frameId", int) else stacks.top()

    def scope(self, arguments: Arguments) -> CallFrame:
        """Where a request's expression belongs: in the call that it names, or else in none."""
        stacks = self.debugger.stacks
        return self.call(arguments) if arguments.get("frameId", int) else stacks.outside()

    def query(self, text: str, call: CallFrame, **details: Any) -> EvalQuery:
        return EvalQuery(text, call.id, scratch=dict(self.debugger.scratch), **details)

    def evaluate_read_only(self, text: str, call: CallFrame, results: int = 1) -> EvalResult:
        """Evaluate, and change nothing."""
        query = self.query(text, call, results=results)
        return evaluate_read_only(self.debugger.stacks, query, call, self.is_cancelled)

    def lookup(self, number: int, kind: type[_T]) -> _T:
        if not self.debugger.stop:
            raise NotStopped
        return self.handles.get(number, kind)
