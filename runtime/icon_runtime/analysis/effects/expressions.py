"""The effects of an expression together with the procedures that it calls, for the editor."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from icon_runtime.analysis.domain.results import ProcedureFacts
from icon_runtime.analysis.effects import may
from icon_runtime.analysis.effects.model import EffectContext, Effects, SolvedProgram
from icon_runtime.analysis.effects.summary import summarize
from icon_runtime.analysis.structure.passing import has_exit
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree

_of_callees: WeakKeyDictionary[ProcedureFacts, Effects] = WeakKeyDictionary()


def effects(analysis: SolvedProgram, scope: Scope, expr: tree.Expr) -> Effects:
    """The effects of `expr` and of every procedure that it can reach by name.

    The sets of names, which mean something only within one procedure, are those of `expr` alone.
    """
    total = _typed_effects(analysis, scope, expr, analysis.facts_around(scope, expr))
    pending = list(total.procedures)
    while pending:
        name, in_scan = pending.pop()
        found = _callee_effects(analysis, analysis.program.procedures[name])
        total.flags |= found.flags & ~may.SCAN if in_scan else found.flags
        total.uses |= found.uses
        total.assigns |= found.assigns
        further = {(each, inside or in_scan) for each, inside in found.procedures}
        pending += further - total.procedures
        total.procedures |= further
    return total


def effects_in(analysis: SolvedProgram, procedure: str, expr: tree.Expr) -> Effects:
    """`effects`, given the name of the procedure that contains `expr`."""
    return effects(analysis, analysis.program.procedures[procedure], expr)


def is_self_contained(analysis: SolvedProgram, scope: Scope, expr: tree.Expr) -> bool:
    """Whether the results of `expr` depend on nothing outside it (TR 85-25 §3).

    The caller must still refuse two things when it evaluates `expr`: input or output by a called
    procedure, which may be only on an error path; and `&subject` for a null `s` in `find(a, s)`.
    """
    if analysis.errors_as_failure or has_exit(expr) or analysis.reads_earlier_values(scope, expr):
        return False
    own = _typed_effects(analysis, scope, expr, analysis.facts_around(scope, expr))
    if own.flags & may.USE_HOST:
        return False
    found = effects(analysis, scope, expr)
    # Code that uses no outside variable can change only the structures that it made.
    harmless = may.CHANGE_STRUCTURE | may.USE_HOST
    return not (found.flags & may.DECLARED & ~harmless or found.uses or found.opaque)


def _callee_effects(analysis: SolvedProgram, scope: Scope) -> Effects:
    facts = analysis.facts(scope)
    if facts not in _of_callees:
        _of_callees[facts] = _typed_effects(analysis, scope, scope.procedure, facts)
    return _of_callees[facts]


def _typed_effects(
    analysis: SolvedProgram, scope: Scope, root: tree.Node, facts: ProcedureFacts
) -> Effects:
    context = EffectContext(
        scope.symbols,
        analysis.is_constant,
        analysis.program.may_be_declared_elsewhere,
        facts.results,
    )
    return summarize(root, context).total
