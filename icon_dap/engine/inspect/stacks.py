"""A stopped run's co-expressions, their calls, and each call's scans and suspended generators."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from functools import cached_property
from types import GeneratorType
from typing import Any, NamedTuple

from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.running.build import span_of
from icon_dap.engine.running.run import Run
from icon_runtime.inspection.display import quoted
from icon_runtime.machine.code import HISTORY, SITES, Routine, Site, SuspendedGenerator
from icon_runtime.machine.reporting.frames import Frame, stack, suspended
from icon_runtime.machine.state import M
from icon_runtime.machine.values.coexpressions import CoExpression
from icon_runtime.machine.values.core import Value
from icon_runtime.machine.values.variables import KEYWORD_VARIABLES, Variable, peek
from icon_runtime.syntax.source import Span

MOST_SCANS = 100


class CallId(NamedTuple):
    """Identifies a call at one moment, in a way that holds in every run."""

    coexpression: int
    """The serial number of the call's co-expression."""
    depth: int
    """1 for the outermost call. 0 means the global scope: see `CallStacks.outside`."""
    generators: tuple[int, ...] = ()
    """For a suspended procedure, the path to it: an index into each `CallFrame.generators`."""


class ScanVariables(NamedTuple):
    """The variables that hold a scan's subject and position: the keywords, or saved copies."""

    subject: Variable
    pos: Variable


_CURRENT = ScanVariables(KEYWORD_VARIABLES["subject"], KEYWORD_VARIABLES["pos"])


class GeneratorView(NamedTuple):
    """A generator that is suspended in some call, and its results so far."""

    generator: SuspendedGenerator
    """The compiler's description of the generator."""
    first: list[Value]
    """The generator's first results, followed by its latest."""
    total: int
    call: CallFrame | None
    """The suspended call, if the generator is a procedure."""

    @property
    def waits_at(self) -> Span:
        span: Span = self.call.span if self.call else self.generator.node.span
        return span


def title(routine: Routine) -> str:
    """A procedure's name, or the source of a `create` or captured expression."""
    if routine.kind == "procedure" or routine.node is None:
        return routine.name
    return ("create " if routine.kind == "create" else "$") + quoted(routine.node.body)


def _suspended_procedure(iterator: Any) -> Frame | tuple[()] | None:
    """Find the procedure behind an iterator, looking through the runtime's wrappers.

    Returns its frame, `()` if the call has no more results, or None if it is not a procedure.
    """
    while not isinstance(iterator, tuple):
        if frame := suspended(iterator):
            return () if frame.site.form == "return" else frame
        if not isinstance(iterator, GeneratorType) or not iterator.gi_frame:
            return None
        inner = iterator.gi_yieldfrom or iterator.gi_frame.f_locals.get("results")
        iterator = () if type(inner) is type(iter(())) else inner
    return ()


class CallFrame:
    """A running or suspended call: the runtime's `Frame`, with its identity and its scans."""

    def __init__(self, frame: Frame, call_id: CallId, scans: list[ScanVariables]) -> None:
        self.frame = frame
        self.id = call_id
        self.scans = scans
        """The call's current scan, followed by those that enclose it."""

    @property
    def started(self) -> bool:
        """False for the call that a co-expression has before its first activation."""
        return self.frame.site.node is not None

    @property
    def span(self) -> Span:
        """The source text at which the call is stopped or suspended."""
        site = self.frame.site
        return span_of(site if self.started else site._replace(node=self.frame.routine.node))

    @cached_property
    def generators(self) -> list[GeneratorView]:
        """The generators that are suspended in this call, with the next to be resumed first."""
        frame, found = self.frame, list[GeneratorView]()
        for generator in reversed(frame.site.suspended):
            # A guard in a branch that was not taken is None, and `None in range(...)` is slow.
            guards = ((frame.read(name), within) for name, within in generator.guards)
            if not all(value is not None and value in within for value, within in guards):
                continue
            callee = (
                _suspended_procedure(frame.read(generator.iterator)) if generator.iterator else None
            )
            if callee == ():
                continue
            call = None
            if isinstance(callee, Frame):
                call_id = self.id._replace(generators=(*self.id.generators, len(found)))
                around = [
                    *_saved(frame, generator.scans[len(frame.site.scans) :])[::-1],
                    *self.scans,
                ]
                call = CallFrame(callee, call_id, _suspended_scans(callee) + around)
            found.append(GeneratorView(generator, *_results(frame, generator), call))
        return found


def _results(frame: Frame, generator: SuspendedGenerator) -> tuple[list[Value], int]:
    """A generator's first results followed by its latest, and how many it has produced."""
    latest, first, total = peek(frame.read(generator.latest)), list[Value](), 1
    if generator.history and generator.total:
        chain, total = frame.read(generator.history), frame.read(generator.total)
        while chain:
            first.insert(0, chain[0])
            chain = chain[1]
    elif generator.iterator:
        numbers = frame.read(generator.iterator)
        total = (latest - numbers.start) // numbers.step + 1
        first = list(numbers[: min(total, HISTORY)])
    return first + [latest] * (total > len(first)), total


def _saved(frame: Frame, scans: tuple[tuple[str, str], ...]) -> list[ScanVariables]:
    """The scans that a frame has saved, given the names of the Python locals that hold them."""
    return [ScanVariables(*map(frame.temporary, keys)) for keys in scans]


def _suspended_scans(frame: Frame) -> list[ScanVariables]:
    """The scans that a procedure was inside when it suspended, innermost first.

    `suspend` swaps the innermost environment with the caller's, so the first saved one is
    innermost.
    """
    saved = _saved(frame, frame.site.scans)
    return saved[:1] + saved[:0:-1] if frame.site.form == "suspend" else []


class CallStacks:
    """The call stacks of all of a run's co-expressions. It is valid until the run continues."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._calls: dict[int, list[CallFrame]] = {}

    @cached_property
    def activations(self) -> list[CoExpression]:
        """The activation stack: `&current`, its activator, and so on down to `&main`."""
        chain = {M.current: None}
        waiting = M.current
        while waiting is not M.main and (waiting := waiting.source) not in chain:
            chain[waiting] = None
        return list(chain | {M.main: None})

    def live(self) -> list[CoExpression]:
        """The co-expressions that can still run. Unreachable ones are garbage-collected first."""
        if len(self.run.coexpressions) > len(self.activations):
            gc.collect()
        made = list(self.run.coexpressions.values())
        return [each for each in made if each in self.activations[:1] or not is_exhausted(each)]

    def coexpression(self, serial: int) -> CoExpression:
        if serial not in self.run.coexpressions:
            raise DebuggerError(f"there is no co-expression {serial} now")
        return self.run.coexpressions[serial]

    def frames(self, coexpression: CoExpression) -> Iterator[Frame]:
        """The frames of a co-expression that runs or is activating another, innermost first."""
        worker = coexpression.worker
        if coexpression is M.current:
            if self.run.ending:
                return iter(self.run.ending.frames)
            return stack(worker.gr_frame if worker else None)
        return stack(worker.gr_frame) if worker and worker.gr_frame else iter(())

    def calls(self, coexpression: CoExpression) -> list[CallFrame]:
        """The calls of any co-expression, innermost first."""
        if coexpression.serial not in self._calls:
            active = coexpression.worker or coexpression is M.current
            found = self._active(coexpression) if active else self._idle(coexpression)
            self._calls[coexpression.serial] = found
        return self._calls[coexpression.serial]

    def _active(self, coexpression: CoExpression) -> list[CallFrame]:
        """The calls of a co-expression that is running or is activating another."""
        # Activation does not change `&subject`, so the whole chain shares one stack of scans.
        chain = self.activations if coexpression in self.activations else [coexpression]
        scans, own = [_CURRENT], []
        for each in chain:
            for frame in self.frames(each):
                if each is coexpression:
                    own.append((frame, len(scans) - 1))
                if frame.site.scans:
                    scans += _saved(frame, frame.site.scans)[::-1]
        views = {start: scans[start : start + MOST_SCANS] for start in {s for _, s in own}}
        return [
            CallFrame(frame, CallId(coexpression.serial, len(own) - index), views[start])
            for index, (frame, start) in enumerate(own)
        ]

    def _idle(self, coexpression: CoExpression) -> list[CallFrame]:
        """The calls of a co-expression between results: the procedures that it will resume."""
        frame = suspended(coexpression.results)
        if not frame:
            return []
        left = max((generator.scans for generator in frame.site.suspended), key=len, default=())
        scans = [*_saved(frame, left)[::-1], _CURRENT]
        calls = [CallFrame(frame, CallId(coexpression.serial, 1), scans)]
        while inner := next((each.call for each in calls[-1].generators if each.call), None):
            calls.append(
                CallFrame(inner.frame, CallId(coexpression.serial, len(calls) + 1), inner.scans)
            )
        return calls[::-1]

    def call(self, call_id: CallId) -> CallFrame:
        if not call_id.depth:
            return self.outside()
        call = self.calls(self.coexpression(call_id.coexpression))[-call_id.depth]
        for index in call_id.generators:
            call = call.generators[index].call or call
        return call

    def top(self) -> CallFrame:
        """The innermost call of the current co-expression."""
        for call in self.calls(M.current):
            return call
        raise DebuggerError("no procedure is running")

    def outside(self) -> CallFrame:
        """The global scope: the innermost call, without the variables that would hide a global."""
        top, declared = self.top(), self.run.build.program.globals
        routine = top.frame.routine
        parameters, own, statics = (
            tuple(
                name for name in names if name not in declared or declared[name].kind == "function"
            )
            for names in (routine.parameters, routine.locals, routine.statics)
        )
        routine = routine._replace(parameters=parameters, locals=own, statics=statics)
        frame = Frame(top.frame.parts, top.frame.site, routine)
        return CallFrame(frame, top.id._replace(depth=0), top.scans)

    def innermost(self) -> CallFrame:
        """Like `top`, but in constant time, because it omits the depth and the enclosing scans."""
        return CallFrame(next(self.frames(M.current)), CallId(M.current.serial, 0), [_CURRENT])


def routine_of(coexpression: CoExpression) -> Routine | None:
    """The `create` expression that a co-expression runs, or None for `&main`."""
    body: Any = coexpression.body
    site: Site | None = body and body.__globals__[SITES][body.__code__.co_firstlineno]
    return site.routine if site else None


def source_text(coexpression: CoExpression) -> str:
    routine = routine_of(coexpression)
    return quoted(routine.node.body) if routine and routine.node else ""


def is_exhausted(coexpression: CoExpression) -> bool:
    if coexpression.worker or not coexpression.body:
        return False
    frame = suspended(coexpression.results)
    return frame is None or frame.site.form == "exhausted"
