"""The state that request handlers share, and helpers for the arguments that many requests have."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from icon_dap.engine.debugger import Debugger
from icon_dap.engine.errors import DebuggerError, NotStopped
from icon_dap.engine.evaluate.query import EvalQuery, EvalResult
from icon_dap.engine.evaluate.transaction import evaluate_read_only
from icon_dap.engine.inspect.stacks import CallFrame
from icon_dap.engine.questions.visits import Visits
from icon_dap.protocol.connection import DapConnection
from icon_dap.protocol.messages import Arguments, Message
from icon_dap.session.console import DebugConsole
from icon_dap.session.inbox import Inbox
from icon_dap.session.positions import ClientPositions
from icon_runtime.syntax.source import Span

_T = TypeVar("_T")


class HandleTable:
    """The objects behind `frameId` and `variablesReference` numbers.

    A number is valid for one stop, and is never reused.
    """

    def __init__(self) -> None:
        self._last_number = 0
        self._objects: dict[int, Any] = {}
        self._numbers_by_id: dict[int, int] = {}

    def __getstate__(self) -> dict[str, object]:
        """Another process is at another stop, so it needs only the count."""
        return {**vars(HandleTable()), "_last_number": self._last_number}

    def add(self, target: object) -> int:
        if id(target) not in self._numbers_by_id:
            self._last_number += 1
            number = self._numbers_by_id[id(target)] = self._last_number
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
    """The first argument of every handler. There is one for the whole session.

    Going back may move it to another process, so a new field must be plain data: see `handover`.
    """

    debugger: Debugger
    connection: DapConnection
    inbox: Inbox
    console: DebugConsole
    positions: ClientPositions
    client: Message
    """The arguments of the editor's `initialize` request."""
    by_expression: bool
    """Whether to step by expression, for editors that cannot ask for a granularity."""
    handles: HandleTable = field(default_factory=HandleTable)
    visits: Visits = field(default_factory=Visits)
    configured: bool = False
    """Whether `configurationDone` has arrived, so that the program may start."""
    seq: int = 0
    """The number of the request being handled."""
    after_response: list[Callable[[], None]] = field(default_factory=list)
    """Actions to run once the current request's successful response has been sent."""

    def supports(self, capability: str) -> bool:
        return self.client.get(f"supports{capability}") is True

    def shown(self, span: Span) -> Span:
        """Where the editor is to show some code, given `#line` and any edits."""
        return self.positions.shown(self.debugger.build.origins.of(span))

    def is_cancelled(self) -> bool:
        """Whether the editor has cancelled the request being handled."""
        return self.inbox.is_cancelled(self.seq)

    def call(self, arguments: Arguments) -> CallFrame:
        """The call named by a required `frameId`."""
        return self.lookup(arguments.need("frameId", int), CallFrame)

    def call_or_top(self, arguments: Arguments) -> CallFrame:
        """The call named by an optional `frameId`, or else the innermost call."""
        stacks = self.debugger.stacks
        return self.call(arguments) if arguments.get("frameId", int) else stacks.top()

    def scope(self, arguments: Arguments) -> CallFrame:
        """The call in which to evaluate: the one named by `frameId`, or else the global scope."""
        stacks = self.debugger.stacks
        return self.call(arguments) if arguments.get("frameId", int) else stacks.outside()

    def query(self, text: str, call: CallFrame, **details: Any) -> EvalQuery:
        """A query for an expression in a call, with the console's scratch variables in scope."""
        return EvalQuery(text, call.id, scratch=dict(self.debugger.scratch), **details)

    def evaluate_read_only(self, text: str, call: CallFrame, results: int = 1) -> EvalResult:
        """Evaluate an expression for up to `results` results, and undo its effects."""
        query = self.query(text, call, results=results)
        return evaluate_read_only(self.debugger.stacks, query, call, self.is_cancelled)

    def lookup(self, number: int, kind: type[_T]) -> _T:
        """The object behind a handle. The program must be stopped."""
        if not self.debugger.stop:
            raise NotStopped
        return self.handles.get(number, kind)
