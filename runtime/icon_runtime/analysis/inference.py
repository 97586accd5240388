"""The types of a whole program: the solver's answers, joined over calling contexts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import reduce

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.results import AbstractResult, CallSummary, ProcedureFacts
from icon_runtime.analysis.domain.sites import AllocationSite, Part
from icon_runtime.analysis.domain.typesets import NULL, OPAQUE, PROCEDURE, RECORD
from icon_runtime.analysis.solver.contexts import Instance
from icon_runtime.analysis.solver.memo import InferenceMemo
from icon_runtime.analysis.solver.whole_program import WholeProgramSolver
from icon_runtime.program.model import Program, Scope, Symbol
from icon_runtime.syntax import tree

_KEPT_FACTS = 64
"""For how many procedures the facts are kept. Others are found again when they are wanted."""


def infer(
    program: Program,
    checkpoint: Callable[[], None] = lambda: None,
    memo: InferenceMemo | None = None,
) -> ProgramTypes | None:
    """Infer types for runs that start at `main`. None if there is none, or a module is missing.

    Call this, and the methods of its result, under `stack.deep`. `checkpoint` is called often, and
    may raise to cancel. A statement with a syntax error counts only for what it seems to assign.
    With the same `memo` for each version of a program, most of the work is not repeated.
    """
    if "main" not in program.procedures or not program.complete or program.options.partial:
        return None
    solver = WholeProgramSolver(program, checkpoint, memo)
    solver.solve()
    return ProgramTypes(solver)


class ProgramTypes:
    """What holds in every run of one version of a program. Types are type sets, with sites."""

    def __init__(self, solver: WholeProgramSolver) -> None:
        self.program = solver.program
        self.solver = solver
        self._instances: dict[str, list[Instance]] = defaultdict(list)
        for instance in solver.entries:
            self._instances[instance.name].append(instance)
        self._facts: dict[str, ProcedureFacts] = {}

    def called(self) -> list[Scope]:
        """The procedures that a run may call."""
        return [self.program.procedures[name] for name in self._instances]

    def facts(self, scope: Scope) -> ProcedureFacts | None:
        """A procedure's facts, or None if no run calls it. Dead code is left out."""
        name = scope.procedure.name.name
        if name not in self._instances or self.program.procedures[name] is not scope:
            return None
        if name not in self._facts:
            if len(self._facts) == _KEPT_FACTS:
                del self._facts[next(iter(self._facts))]
            self._facts[name] = _joined(
                [self.solver.facts_of(each) for each in self._instances[name]]
            )
        return self._facts[name]

    def fingerprint(self, name: str) -> Hashable:
        """With one memo, this is equal for two versions only if the procedure's facts are."""
        traces = self.solver.last_traces
        return tuple(traces.get(each) or object() for each in self._instances.get(name, ()))

    def result(self, scope: Scope, expr: tree.Expr) -> AbstractResult | None:
        """An expression's results, or None if no run reaches it."""
        facts = self.facts(scope)
        return facts.results.get(expr) if facts else None

    def summary(self, name: str) -> CallSummary | None:
        """What the program's calls of a procedure produce, or None if there are none."""
        summaries = [self.solver.summaries[each] for each in self._instances.get(name, ())]
        return reduce(CallSummary.join, summaries) if summaries else None

    def parameters(self, name: str) -> list[int] | None:
        """The types that a procedure's parameters start with, or None if no run calls it."""
        entries = [self.solver.entries[each][0] for each in self._instances.get(name, ())]
        return (
            [reduce(int.__or__, each) for each in zip(*entries, strict=True)] if entries else None
        )

    def variable(self, symbol: Symbol) -> int:
        """The types that are assigned to a global or static, or null if none is."""
        return self.solver.read(symbol) or NULL

    def field(self, record: str, name: str) -> int:
        """The types of one field in all the records of a type. 0 if none is made."""
        made = self.solver.site_table.named(RECORD, record)
        return self.contents(made, "." + name)

    def contents(self, types: int, part: str) -> int:
        """The types in a part (see `sites`) of some structures, which must be of one kind."""
        return self.solver.heap.read(Part(types, part))

    def only(self, types: int, kinds: int) -> int:
        """The part of a type set that has one of some kinds."""
        return self.solver.only(types, kinds)

    def records(self, types: int) -> list[str] | None:
        """The names of the record types in a type set, sorted. None if it may be any record."""
        sites = self._sites(types, RECORD)
        return None if sites is None else sorted({site.name for site in sites})

    def callees(self, types: int) -> list[str] | None:
        """The procedures, records and functions in a type set, sorted. None if it may be any."""
        sites = self._sites(types, PROCEDURE)
        return None if sites is None else sorted({site.name for site in sites})

    def _sites(self, types: int, kind: int) -> list[AllocationSite] | None:
        types = self.only(types, kind)
        return None if types & OPAQUE else [site for _, site in self.solver.sites(types)]


def _joined(versions: list[ProcedureFacts]) -> ProcedureFacts:
    """The facts that hold in each of several contexts."""
    if len(versions) == 1:
        return versions[0]
    results: dict[tree.Expr, AbstractResult] = {}
    for facts in versions:
        for expr, new in facts.results.items():
            old = results.get(expr)
            results[expr] = old.join(new, counts.either(old.count, new.count)) if old else new
    own_counts = {
        expr: reduce(
            counts.either,
            [each.own_counts.get(expr, counts.ONE) for each in versions if expr in each.results],
        )
        for expr in {expr for each in versions for expr in each.own_counts}
    }
    summary = reduce(CallSummary.join, [each.summary for each in versions])
    return ProcedureFacts(summary, results, own_counts)
