"""Evaluates the user's expressions in a stopped call.

Every evaluation is first a trial, which is undone. Only if the trial ends well and has changed
something is it done again for good. So an error or an endless loop leaves the program intact.

A name that the console assigns to, and the program lacks, is a *scratch variable*. While it holds a
number, a string, a cset or null, it is no part of the program. Any other value belongs to one run,
so assigning it counts as a change, which each replay makes again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from itertools import islice
from math import inf
from types import CellType, MappingProxyType
from typing import Any, NamedTuple

from icon_dap.debugger import Refusal
from icon_dap.debugger.addresses import Address, resolve
from icon_dap.debugger.heap import ATOMS, Understudies
from icon_dap.debugger.record import forwarding
from icon_dap.debugger.run import Run
from icon_dap.debugger.stacks import Call, Place, Stacks
from icon_runtime.analysis.effects.reach import may_change_structures, reached
from icon_runtime.analysis.effects.summary import effects_of
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.inspection.display import error_text, readable, sequence, summary
from icon_runtime.inspection.snippets import (
    OutOfMemory,
    OverBudget,
    Snippet,
    budget,
    load_snippet,
    with_fragment,
)
from icon_runtime.machine.code import Port, global_key, static_key
from icon_runtime.machine.host.requests import Host, Refused
from icon_runtime.machine.reporting.frames import unwound
from icon_runtime.machine.reporting.report import FAULTS, as_icon_error
from icon_runtime.machine.state import M
from icon_runtime.machine.values.coexpressions import Frozen, Scheduler
from icon_runtime.machine.values.core import Value, new_list, same
from icon_runtime.machine.values.errors import ProgramExit
from icon_runtime.machine.values.variables import Variable, deref, peek
from icon_runtime.program.expressions import definitions_in
from icon_runtime.program.model import Program, Scope
from icon_runtime.syntax.fragments import PROCEDURE_NAME, parse_fragment

PORT_VALUE = "_"
"""The name by which an expression can use the value at the port."""
LARGEST = 1 << 25
LARGEST_INTEGER = 1 << 19
"""In bits."""
SPACE = 512 << 20
IN_THE_RUN = object()
"""Stands for a scratch variable's value that is kept in `Run.scratch`."""
_TOO_BIG = "the evaluation was given up: it needs too large a value, or too much memory"
_QUESTIONS = ("getenv", "local_time", "processor_time", "name")
_LASTING = ("random", "error", "trace", "dump", "progname")
_COUNTS = ("lists", "sets", "tables", "coexpressions", "expressions")


class Question(NamedTuple):
    text: str
    place: Place
    results: int = 1
    """The most that are wanted."""
    target: Address | None = None
    """A variable to give the first result to."""
    seconds: float = 1.0
    scratch: Mapping[str, Value] = MappingProxyType({})
    may_define: bool = False
    """Whether it may make new scratch variables."""


@dataclass
class Answer:
    values: list[Value] = field(default_factory=list)
    shown: list[str] = field(default_factory=list)
    """The values as they looked before the trial was undone."""
    output: str = ""
    changed: bool = False
    scratch: dict[str, Value] = field(default_factory=dict)
    """The scratch variables that it has defined or assigned to."""
    asked: dict[tuple[Any, ...], Any] = field(default_factory=dict)
    """What the outside said, to be said again whenever the evaluation is repeated."""


@forwarding
class _Sandbox(Host):
    def __init__(self, world: Host, answer: Answer) -> None:
        self._world = world
        self._answer = answer

    def ask(self, name: str, arguments: tuple[Any, ...]) -> Any:
        answer = self._answer
        if name in ("write", "hold", "flush") and arguments[0] in (1, 2):
            if len(answer.output) < LARGEST:
                answer.output += "".join(arguments[1:])
            return True
        if name not in _QUESTIONS:
            raise Refused
        if (name, arguments) not in answer.asked:
            answer.asked[name, arguments] = getattr(self._world, name)(*arguments)
        return answer.asked[name, arguments]


class Reach(NamedTuple):
    """What an expression may change."""

    structures: bool
    variables: list[str]
    """The keys of globals and statics."""
    calls: bool = True
    """Whether any of the program's own code may run."""


def _reach(program: Program, scope: Scope, namespace: Mapping[str, Any]) -> Reach:
    names = reached(program, scope)
    scopes = [scope, *filter(None, map(program.procedures.get, names))]
    structures = may_change_structures(scopes)
    if structures or len(scopes) > 1:
        prefixes = global_key(""), static_key("", "")[:-1]
        return Reach(structures, [key for key in namespace if key.startswith(prefixes)])
    return Reach(False, [*map(global_key, names)], calls=False)


def parse_problem(text: str, program: Program) -> str | None:
    """What is wrong with an expression, whatever call it is evaluated in."""
    definitions = {k: v for each in program.modules for k, v in definitions_in(each).items()}
    problems = with_fragment(program, parse_fragment(text, definitions=definitions), ()).problems
    return problems[0].message if problems else None


def _compiled(
    run: Run, question: Question, call: Call, names: tuple[str, ...]
) -> tuple[Snippet, Reach]:
    program, procedure, text = run.build.program, call.frame.routine.name, question.text
    key = text, procedure, names, question.may_define
    if key not in run.snippets:
        module = program.procedures[procedure].module if procedure in program.procedures else None
        definitions = definitions_in(module or program.modules[0])
        fragment = parse_fragment(text, definitions=definitions)
        wrapped = with_fragment(program, fragment, names)
        scope = wrapped.procedures[PROCEDURE_NAME]
        defined = effects_of(scope).initialized if question.may_define else ()
        if wrapped.problems:
            raise Refusal(wrapped.problems[0].message)
        if fragment.module.declarations:
            raise Refusal("a declaration cannot be added to a running program")
        for name, symbol in scope.symbols.items():
            if symbol.kind == "undeclared" and name not in defined:
                raise Refusal(f"there is no variable `{name}` here")
        known = dict(M.globals)
        snippet = load_snippet(run.image, wrapped, CompileOptions(ticks=True, checks_sizes=True))
        # The program must not be able to find, by name, what only the debugger has loaded.
        M.globals.clear()
        M.globals.update(known)
        run.snippets[key] = snippet, _reach(wrapped, scope, run.image.namespace)
    compiled: tuple[Snippet, Reach] = run.snippets[key]
    return compiled


class _Evaluation:
    def __init__(self, stacks: Stacks, question: Question, answer: Answer, call: Call) -> None:
        self.run = run = stacks.run
        self.question = question
        self.answer = answer
        self.call = call
        self.variables = call.frame.variables()
        names = tuple(dict.fromkeys([*self.variables, PORT_VALUE, *question.scratch]))
        self.snippet, self.reach = _compiled(run, question, call, names)
        self.before = {name: self._value(name) for name in self.snippet.names}
        self.cells = {name: CellType(value) for name, value in self.before.items()}
        self.target: Variable | None = question.target and resolve(stacks, question.target)

    def _value(self, name: str) -> Value:
        if name in self.variables:
            return self.variables[name].get()
        if name != PORT_VALUE:
            value = self.question.scratch.get(name)
            return self.run.scratch.get(name) if value is IN_THE_RUN else value
        number, value = self.run.at
        if self.run.build.sites[number].port is Port.APPLY and value:
            arguments = new_list([*map(peek, value[1])])
            # The program's own lists must get the numbers that they would have had.
            M.lists -= 1
            return arguments
        return None if isinstance(value, tuple) else value

    def _is_scratch(self, name: str) -> bool:
        return name not in self.variables and name != PORT_VALUE

    def _assigned(self) -> dict[str, Value]:
        now = {name: cell.cell_contents for name, cell in self.cells.items()}
        return {name: value for name, value in now.items() if not same(value, self.before[name])}

    @contextmanager
    def _apart(self, saved: dict[str, Any], lasting: bool) -> Iterator[None]:
        """Its own host and scheduler, the call's scanning environment, and no ports."""
        namespace, current = self.run.image.namespace, M.current
        worker, port, scan = current.worker, namespace["port"], self.call.scans[0]
        M.subject, M.pos = scan.subject.get(), scan.pos.get()
        M.host = _Sandbox(self.run.timeline.record.world, self.answer)
        M.scheduler = Scheduler(self.run.note_coexpression if lasting else None)
        M.scheduler.frozen = M.coexpressions
        M.largest, M.largest_integer = LARGEST, LARGEST_INTEGER
        M.level = M.level or self.call.place.depth
        namespace["port"] = lambda number, value: None
        try:
            with self.run.meddling(lasting) if lasting or self.reach.calls else nullcontext():
                yield
        finally:
            M.scheduler.close()
            M.restore(saved)
            current.worker, namespace["port"] = worker, port

    def _work(self) -> None:
        answer, results = self.answer, self.snippet.results(self.cells)
        for result in islice(results, self.question.results):
            answer.values.append(value := deref(result))
            answer.shown.append(summary(value, 1000))

    def _execute(self, seconds: float, unwanted: Callable[[], bool]) -> None:
        try:
            with budget(self.run.image, inf, seconds, unwanted, None if seconds == inf else SPACE):
                M.scheduler.run(self._work)
        except (OutOfMemory, MemoryError):
            raise Refusal(_TOO_BIG) from None
        except OverBudget:
            why = "cancelled" if unwanted() else f"given up after {seconds:g} s: it may never end"
            so_far = self.answer.shown and f"; so far {sequence(self.answer.shown, False)}"
            raise Refusal(f"the evaluation was {why}{so_far or ''}") from None
        except Frozen as frozen:
            name = readable(frozen.args[0])
            raise Refusal(f"activating {name} would move the program on; `^` copies one") from None
        except Refused:
            raise Refusal("an evaluation cannot read input, use files or run commands") from None
        except ProgramExit:
            raise Refusal("an evaluation cannot end the program") from None
        except FAULTS as fault:
            error = as_icon_error(fault, unwound(fault.__traceback__))
            raise Refusal(_TOO_BIG if error.number in (306, 307) else error_text(error)) from None

    def _keywords(self) -> Mapping[str, Any]:
        """A traced procedure lowers `&trace`, and an error `&error`, without being asked to."""
        asked = [
            k for k in _LASTING if k not in ("error", "trace") or "&" + k in self.question.text
        ]
        return {name: getattr(M, name) for name in ("subject", "pos", *asked)}

    def trial(self, unwanted: Callable[[], bool]) -> str | None:
        """Gives the reason, if there is one, why its changes cannot be made for good."""
        run, namespace = self.run, self.run.image.namespace
        shared = {key: namespace[key] for key in self.reach.variables}
        counts = [(each.made, each.made[0]) for each in run.image.record_types()]
        roots = [*shared.values(), *self.before.values()] if self.reach.structures else ()
        heap = Understudies(roots)
        try:
            with self._apart(M.save(), False):
                keywords = self._keywords()
                self._execute(self.question.seconds, unwanted)
                moved = [k for k, value in self._keywords().items() if value != keywords[k]]
            set_anew = [key for key, value in shared.items() if not same(value, namespace[key])]
        finally:
            changed = heap.dismiss()
            namespace.update(shared)
            for made, count in counts:
                made[0] = count
        assigned = self._assigned()
        for name in filter(self._is_scratch, self.cells):
            if name in assigned or name not in self.question.scratch:
                is_plain = assigned.get(name).__class__ in ATOMS
                self.answer.scratch[name] = assigned.pop(name, None) if is_plain else IN_THE_RUN
        self.answer.changed = bool(changed or moved or set_anew or assigned or self.target)
        for name in moved:
            if run.build.inert_keywords.get(name):
                return f"this program never mentions &{name}, so it was compiled to ignore it"
        for name, symbol in run.build.program.globals.items() if set_anew else ():
            if symbol.kind != "global" and global_key(name) in set_anew:
                return f"calls of `{name}` may be compiled in, so it cannot be assigned to"
        return None

    def perform(self) -> None:
        saved = M.save()
        with self._apart(saved, True):
            self._execute(inf, lambda: False)
            keywords = dict(self._keywords())
            subject, pos = keywords.pop("subject"), keywords.pop("pos")
            saved.update(keywords, **{name: getattr(M, name) for name in _COUNTS})
        self.call.scans[0].subject.set(subject)
        self.call.scans[0].pos.set(pos)
        for name, value in self._assigned().items():
            if name in self.variables:
                self.variables[name].set(value)
            elif self._is_scratch(name):
                self.run.scratch[name] = value
        if self.target:
            self.target.set(self.answer.values[0])


def look(
    stacks: Stacks,
    question: Question,
    call: Call | None = None,
    unwanted: Callable[[], bool] = lambda: False,
) -> Answer:
    """Evaluate, and change nothing. `call` is that of the question, if the caller has it."""
    answer = Answer()
    _Evaluation(stacks, question, answer, call or stacks.call(question.place)).trial(unwanted)
    return answer


def rehearse(stacks: Stacks, question: Question, unwanted: Callable[[], bool]) -> Answer:
    """The same, but refuse what `perform` could not do."""
    answer = Answer()
    evaluation = _Evaluation(stacks, question, answer, stacks.call(question.place))
    if objection := evaluation.trial(unwanted):
        raise Refusal(objection)
    return answer


def perform(run: Run, question: Question, rehearsal: Answer) -> Answer:
    """Do for good, in this run or in a replay, what has been rehearsed."""
    stacks, answer = Stacks(run), Answer(asked=rehearsal.asked, changed=True)
    _Evaluation(stacks, question, answer, stacks.call(question.place)).perform()
    return answer
