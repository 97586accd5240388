"""Runs a compiled expression, and then either undoes its effects or commits them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from itertools import islice
from math import inf
from types import CellType
from typing import Any

from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.evaluate.barrier import Unsaved, WriteBarrier
from icon_dap.engine.evaluate.compiling import compile_query
from icon_dap.engine.evaluate.query import (
    PORT_VALUE,
    STORED_IN_RUN,
    EvalQuery,
    EvalResult,
    port_value,
)
from icon_dap.engine.evaluate.sandbox import (
    MAX_INTEGER_BITS,
    MAX_MEMORY,
    MAX_VALUE_SIZE,
    SandboxHost,
)
from icon_dap.engine.evaluate.type_safety import can_take, keeps_type
from icon_dap.engine.inspect.addresses import resolve
from icon_dap.engine.inspect.heap import ATOMS, HeapSnapshot, reachable
from icon_dap.engine.inspect.stacks import CallFrame, CallStacks
from icon_dap.engine.running.run import Run
from icon_dap.engine.watch.watcher import watchers_of
from icon_runtime.inspection.display import error_text, readable, sequence, summary
from icon_runtime.inspection.snippets import OutOfMemory, OverBudget, budget
from icon_runtime.machine.code import global_key
from icon_runtime.machine.host.requests import Refused
from icon_runtime.machine.reporting.frames import call_level, unwound
from icon_runtime.machine.reporting.report import FAULTS, as_icon_error
from icon_runtime.machine.state import M
from icon_runtime.machine.values.coexpressions import Frozen, Scheduler
from icon_runtime.machine.values.core import Value, same
from icon_runtime.machine.values.errors import ProgramExit
from icon_runtime.machine.values.variables import Variable, deref

_TOO_BIG = "the evaluation was given up: it needs too large a value, or too much memory"
_MOST_SAVED = 3
"""How many structures a dry run saves one by one, starting again for each, before it saves all."""
_KEPT_KEYWORDS = ("random", "error", "trace", "dump", "progname")
"""The keywords, besides `&subject` and `&pos`, whose new values a commit keeps."""
_SERIAL_COUNTERS = ("lists", "sets", "tables", "coexpressions", "expressions")
"""The fields of `M` that number new structures. A commit keeps them too."""


class _Evaluation:
    """One execution of a query. It works on copies of the call's locals, held in `cells`."""

    def __init__(
        self, stacks: CallStacks, query: EvalQuery, result: EvalResult, call: CallFrame
    ) -> None:
        self.run = run = stacks.run
        self.query = query
        self.result = result
        self.call = call
        self.variables = call.frame.variables()
        names = tuple(dict.fromkeys([*self.variables, PORT_VALUE, *query.scratch]))
        self.snippet, self.may_modify = compile_query(run, query, call, names)
        self.before = {name: self._value(name) for name in self.snippet.names}
        self.cells = {name: CellType(value) for name, value in self.before.items()}
        self.target: Variable | None = query.target and resolve(stacks, query.target)

    def _value(self, name: str) -> Value:
        """The initial value of a local, a scratch variable, or `_`."""
        if name in self.variables:
            return self.variables[name].get()
        if name != PORT_VALUE:
            value = self.query.scratch.get(name)
            return self.run.scratch.get(name) if value is STORED_IN_RUN else value
        return port_value(self.run)

    def _is_scratch(self, name: str) -> bool:
        return name not in self.variables and name != PORT_VALUE

    def _assigned(self) -> dict[str, Value]:
        """The new values of the locals and scratch variables that the expression changed."""
        now = {name: cell.cell_contents for name, cell in self.cells.items()}
        return {name: value for name, value in now.items() if not same(value, self.before[name])}

    @contextmanager
    def _isolated(self, saved: dict[str, Any], permanent: bool) -> Iterator[None]:
        """Use a sandbox host, a new scheduler and the call's scan, with ports disabled.

        Afterwards, `M` is restored from `saved`.
        """
        namespace, current = self.run.loaded.namespace, M.current
        worker, port, scan = current.worker, namespace["port"], self.call.scans[0]
        M.subject, M.pos = scan.subject.get(), scan.pos.get()
        M.host = SandboxHost(self.run.timeline.recording.real_host, self.result)
        M.level = call_level() if M.coexpressions > 1 else self.call.id.depth
        M.scheduler = Scheduler(self.run.note_coexpression if permanent else None)
        M.scheduler.frozen = M.coexpressions
        M.largest, M.largest_integer = MAX_VALUE_SIZE, MAX_INTEGER_BITS
        namespace["port"] = lambda number, value: None
        try:
            with self.run.deoptimised(permanent) if self.may_modify.calls else nullcontext():
                yield
        finally:
            M.scheduler.close()
            M.restore(saved)
            current.worker, namespace["port"] = worker, port

    def _work(self) -> None:
        result, results = self.result, self.snippet.results(self.cells)
        for produced in islice(results, self.query.results):
            result.values.append(value := deref(produced))
            result.shown.append(summary(value, 1000))

    def _execute(self, seconds: float, is_cancelled: Callable[[], bool]) -> None:
        """Collect the results within the limits, and turn every fault into a `DebuggerError`."""
        try:
            with budget(
                self.run.loaded, inf, seconds, is_cancelled, None if seconds == inf else MAX_MEMORY
            ):
                M.scheduler.run(self._work)
        except (OutOfMemory, MemoryError):
            raise DebuggerError(_TOO_BIG) from None
        except OverBudget:
            why = (
                "cancelled" if is_cancelled() else f"given up after {seconds:g} s: it may never end"
            )
            so_far = self.result.shown and f"; so far {sequence(self.result.shown, False)}"
            raise DebuggerError(f"the evaluation was {why}{so_far or ''}") from None
        except Frozen as frozen:
            name = readable(frozen.args[0])
            raise DebuggerError(
                f"activating {name} would move the program on; `^` copies one"
            ) from None
        except Refused:
            raise DebuggerError(
                "an evaluation cannot read input, use files or run commands"
            ) from None
        except ProgramExit:
            raise DebuggerError("an evaluation cannot end the program") from None
        except FAULTS as fault:
            error = as_icon_error(fault, unwound(fault.__traceback__))
            raise DebuggerError(
                _TOO_BIG if error.number in (306, 307) else error_text(error)
            ) from None

    def _keywords(self) -> Mapping[str, Any]:
        """The current values of the keywords whose changes count as effects.

        `&trace` and `&error` count only if the expression names them, since calls and errors
        decrement them implicitly.
        """
        asked = [
            k for k in _KEPT_KEYWORDS if k not in ("error", "trace") or "&" + k in self.query.text
        ]
        return {name: getattr(M, name) for name in ("subject", "pos", *asked)}

    def trial(self, is_cancelled: Callable[[], bool], saved: list[Any] | None) -> str | None:
        """Evaluate, and undo the effects. Returns why they could not be committed, or None.

        A write to any of the program's structures outside `saved` raises `Unsaved`. With None, all
        that the expression can reach is saved.
        """
        run, namespace = self.run, self.run.loaded.namespace
        shared = {key: namespace[key] for key in self.may_modify.variables}
        counts = [(each.made, each.made[0]) for each in run.loaded.record_types()]
        if saved is None:
            heap = HeapSnapshot(reachable([*shared.values(), *self.before.values()]))
        else:
            heap = HeapSnapshot(saved)
            namespace["before_write"] = WriteBarrier(run, [*saved, *self.cells.values()])
        try:
            with self._isolated(M.save(), False):
                keywords = self._keywords()
                self._execute(self.query.seconds, is_cancelled)
                moved = [k for k, value in self._keywords().items() if value != keywords[k]]
            reassigned = [key for key, value in shared.items() if not same(value, namespace[key])]
        finally:
            namespace["before_write"] = None
            changed = heap.restore()
            namespace.update(shared)
            for made, count in counts:
                made[0] = count
        assigned = self._assigned()
        for name in filter(self._is_scratch, self.cells):
            if name in assigned or name not in self.query.scratch:
                is_plain = assigned.get(name).__class__ in ATOMS
                self.result.scratch[name] = assigned.pop(name, None) if is_plain else STORED_IN_RUN
        self.result.changed = bool(changed or moved or reassigned or assigned or self.target)
        for name in moved:
            if run.build.ignored_keywords.get(name):
                return f"this program never mentions &{name}, so it was compiled to ignore it"
        for name, symbol in run.build.program.globals.items() if reassigned else ():
            if symbol.kind != "global" and global_key(name) in reassigned:
                return f"calls of `{name}` may be compiled in, so it cannot be assigned to"
        return None

    def _keeps_types(self, shared: Mapping[str, Value], subject: str, pos: int) -> bool:
        """Whether all that the fast paths assume still holds. `shared` has the old globals."""
        namespace, scan = self.run.loaded.namespace, self.call.scans[0]
        now = self._assigned().items()
        changes = [(self.variables[name], new) for name, new in now if name in self.variables]
        changes += [(self.target, self.result.values[0])] if self.target else []
        return (
            not self.may_modify.structures
            and (subject, pos) == (scan.subject.get(), scan.pos.get())
            and all(keeps_type(old, namespace[key]) for key, old in shared.items())
            and all(can_take(variable, new) for variable, new in changes)
        )

    def commit(self) -> None:
        """Evaluate without a time limit, and write the changed variables back to the program."""
        saved, namespace = M.save(), self.run.loaded.namespace
        error, shared = M.error, {key: namespace[key] for key in self.may_modify.variables}
        with self._isolated(saved, True):
            self._execute(inf, lambda: False)
            keywords = dict(self._keywords())
            subject, pos = keywords.pop("subject"), keywords.pop("pos")
            saved.update(keywords, **{name: getattr(M, name) for name in _SERIAL_COUNTERS})
        if M.error != error or not self._keeps_types(shared, subject, pos):
            with self.run.deoptimised(True):
                pass
        self.call.scans[0].subject.set(subject)
        self.call.scans[0].pos.set(pos)
        for name, value in self._assigned().items():
            if name in self.variables:
                self.variables[name].set(value)
            elif self._is_scratch(name):
                self.run.scratch[name] = value
        if self.target:
            self.target.set(self.result.values[0])


def _try(
    stacks: CallStacks, query: EvalQuery, call: CallFrame, is_cancelled: Callable[[], bool]
) -> tuple[EvalResult, str | None]:
    """Make trials until one has saved all that it writes to. The first saves no structure."""
    saved: list[Any] = []
    while True:
        evaluation = _Evaluation(stacks, query, result := EvalResult(), call)
        try:
            return result, evaluation.trial(is_cancelled, None if saved[_MOST_SAVED:] else saved)
        except Unsaved as unsaved:
            saved.append(unsaved.args[0])


def evaluate_read_only(
    stacks: CallStacks,
    query: EvalQuery,
    call: CallFrame | None = None,
    is_cancelled: Callable[[], bool] = lambda: False,
) -> EvalResult:
    """Evaluate, and undo the effects. Passing `call` saves looking up `query.call_id`."""
    return _try(stacks, query, call or stacks.call(query.call_id), is_cancelled)[0]


def dry_run(stacks: CallStacks, query: EvalQuery, is_cancelled: Callable[[], bool]) -> EvalResult:
    """Like `evaluate_read_only`, but raise `DebuggerError` if a commit would not work."""
    result, problem = _try(stacks, query, stacks.call(query.call_id), is_cancelled)
    if problem:
        raise DebuggerError(problem)
    return result


def commit(run: Run, query: EvalQuery, trial: EvalResult) -> EvalResult:
    """Repeat a dry run and keep its effects, in the same run or in a replay."""
    stacks, result = CallStacks(run), EvalResult(host_answers=trial.host_answers, changed=True)
    _Evaluation(stacks, query, result, stacks.call(query.call_id)).commit()
    # The user's own changes trigger no data breakpoint.
    for watcher in [*watchers_of(run)]:
        watcher.reset()
    return result
