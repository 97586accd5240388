"""What the handlers of requests share, and the table in which they are found."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import Any, TypeVar

from icon_dap.debuggee.console import Console
from icon_dap.debuggee.inbox import Inbox
from icon_dap.debuggee.positions import Positions
from icon_dap.debugger import NotStopped, Refusal
from icon_dap.debugger.debugger import Debugger
from icon_dap.debugger.evaluation import Answer, Question, look
from icon_dap.debugger.stacks import Call
from icon_dap.wire import Arguments, Connection, Message
from icon_runtime.syntax.source import Span

_T = TypeVar("_T")


class Handles:
    """Numbers for what the editor has been shown. They last for one stop, and are never reused."""

    def __init__(self) -> None:
        self._numbers = count(1)
        self._things: dict[int, Any] = {}
        self._known: dict[int, int] = {}

    def add(self, thing: object) -> int:
        if id(thing) not in self._known:
            number = self._known[id(thing)] = next(self._numbers)
            self._things[number] = thing
        return self._known[id(thing)]

    def get(self, number: int, kind: type[_T]) -> _T:
        if not isinstance(thing := self._things.get(number), kind):
            raise Refusal(f"nothing has the number {number} at this stop")
        return thing

    def clear(self) -> None:
        self._things, self._known = {}, {}


@dataclass
class Context:
    debugger: Debugger
    connection: Connection
    inbox: Inbox
    console: Console
    positions: Positions
    client: Message
    by_expression: bool
    """The session's switch, for editors that cannot ask for a granularity."""
    handles: Handles = field(default_factory=Handles)
    configured: bool = False
    seq: int = 0
    """The number of the request in hand."""
    afterwards: list[Callable[[], None]] = field(default_factory=list)
    """What to do once it has been answered."""

    def supports(self, capability: str) -> bool:
        return self.client.get(f"supports{capability}") is True

    def shown(self, span: Span) -> Span:
        """Where the editor is to show some code, given `#line` and any edits."""
        return self.positions.shown(self.debugger.build.origins.of(span))

    def unwanted(self) -> bool:
        return self.inbox.is_cancelled(self.seq)

    def call(self, arguments: Arguments) -> Call:
        """The one that a request must name."""
        return self.recall(arguments.need("frameId", int), Call)

    def call_or_top(self, arguments: Arguments) -> Call:
        stacks = self.debugger.stacks
        return self.call(arguments) if arguments.get("frameId", int) else stacks.top()

    def scope(self, arguments: Arguments) -> Call:
        """Where a request's expression belongs: in the call that it names, or else in none."""
        stacks = self.debugger.stacks
        return self.call(arguments) if arguments.get("frameId", int) else stacks.outside()

    def question(self, text: str, call: Call, **details: Any) -> Question:
        return Question(text, call.place, scratch=dict(self.debugger.scratch), **details)

    def look(self, text: str, call: Call, results: int = 1) -> Answer:
        """Evaluate, and change nothing."""
        question = self.question(text, call, results=results)
        return look(self.debugger.stacks, question, call, self.unwanted)

    def recall(self, number: int, kind: type[_T]) -> _T:
        if not self.debugger.stop:
            raise NotStopped
        return self.handles.get(number, kind)


Handler = Callable[[Context, Arguments], Message | None]
HANDLERS: dict[str, Handler] = {}


def handles(command: str) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        HANDLERS[command] = handler
        return handler

    return register
