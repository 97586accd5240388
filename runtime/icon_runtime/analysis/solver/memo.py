"""Makes whole-program analysis cheap to repeat after an edit.

A pass over a procedure depends only on its text, its entry state and the solver's answers. So each
pass is recorded as a *trace* of its requests and their answers. A later solve starts from nothing,
as the first did, but replays a trace in place of a pass for as long as the answers agree. The
result is the same as without the memo.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from icon_runtime.analysis.domain.results import CallSummary
from icon_runtime.analysis.domain.sites import SiteTable
from icon_runtime.analysis.transfer.interface import SolverInterface
from icon_runtime.program.model import Program, Scope

_RECORDED = (
    *("call", "call_any", "allocate", "construct", "procedures_named", "has_element", "read"),
    *("write", "escape", "is_constant", "errors_as_failure", "reflects", "has_captures"),
    *("note_reflection", "note_capture"),
)
"""The solver's methods that read or change its state."""
_PURE = ("is_local", "recover_types", "type_width", "only", "sites", "state_bit")
_SPARE_SITES = 200
"""The site table keeps the sites of older texts, until it has doubled and grown by this many."""

_Step = tuple[str, tuple[Any, ...], Any]
"""A method's name, its arguments and its answer."""


@dataclass(frozen=True, eq=False, slots=True)
class Trace:
    steps: tuple[_Step, ...]
    summary: CallSummary

    def replay(self, solver: SolverInterface) -> bool:
        """Repeat the requests until an answer differs. A pass would have made those too."""
        for method, arguments, answer in self.steps:
            if getattr(solver, method)(*arguments) != answer:
                return False
        return True


class Recorder:
    """Stands in for a solver during one pass, and notes each request that says something new."""

    def __init__(self, solver: SolverInterface) -> None:
        self.steps: list[_Step] = []
        self.program, self.is_whole_program = solver.program, solver.is_whole_program
        self._solver = solver

    def __getattr__(self, name: str) -> Callable[..., Any]:
        method: Callable[..., Any] = getattr(self._solver, name)
        if name not in _PURE:
            assert name in _RECORDED, name
            method = self._recording(name, method)
        setattr(self, name, method)
        return method

    def _recording(self, name: str, method: Callable[..., Any]) -> Callable[..., Any]:
        steps = self.steps
        answers: dict[tuple[Any, ...], Any] = {}

        def record(*arguments: Any) -> Any:
            answer = method(*arguments)
            if arguments not in answers or answers[arguments] != answer:
                answers[arguments] = answer
                steps.append((name, arguments, answer))
            return answer

        return record


TraceKey = tuple[Scope, Hashable, Hashable]
"""A procedure, its calling context and its entry state."""


class InferenceMemo:
    """What the solves of one program's versions share. It keeps the traces of the last two."""

    def __init__(self, *, keeps_facts: bool = False) -> None:
        self.keeps_facts = keeps_facts
        """Whether a solve keeps the facts of the passes that it makes, at a cost in memory."""
        self.site_table = SiteTable()
        self.bits: dict[Hashable, int] = {}
        """The `state_bit`s, by names that outlast an edit."""
        self._declarations: list[tuple[str, list[str]]] = []
        self._first_size = 0
        self._steps: dict[_Step, _Step] = {}
        self._old: dict[TraceKey, list[Trace]] = {}
        self._new: dict[TraceKey, list[Trace]] = {}

    def begin(self, program: Program) -> None:
        """Start a solve. Everything is dropped if the records have changed."""
        declarations = [
            (name, [each.name for each in record.fields])
            for name, record in program.records.items()
        ]
        is_bloated = self._first_size and len(self.site_table) > 2 * self._first_size + _SPARE_SITES
        if declarations != self._declarations or is_bloated:
            self.site_table, self.bits, self._first_size = SiteTable(), {}, 0
            self._old, self._new = {}, {}
        self._declarations = declarations
        # A solve that was cancelled has left traces that are still of use, if their text is.
        live = set(program.procedures.values())
        self._old = {key: each for key, each in (self._old | self._new).items() if key[0] in live}
        self._new = {}

    def finish(self) -> None:
        self._first_size = self._first_size or len(self.site_table)
        self._old, self._steps = {}, {}

    def replay(self, key: TraceKey, solver: SolverInterface) -> Trace | None:
        """Replay the trace that a pass would leave, if there is one."""
        traces = self._old.get(key, [])
        used = self._new.setdefault(key, [])
        # Traces are usually wanted in the order in which they were made.
        for trace in (*traces[len(used) :], *traces[: len(used)]):
            if trace.replay(solver):
                used.append(trace)
                return trace
        return None

    def remember(self, key: TraceKey, steps: list[_Step], summary: CallSummary) -> Trace:
        # The passes over one procedure repeat most of their steps, so those are shared.
        trace = Trace(tuple([self._steps.setdefault(each, each) for each in steps]), summary)
        self._new.setdefault(key, []).append(trace)
        return trace
