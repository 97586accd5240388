"""An untested use of a procedure that returns a value on some paths, and runs off its end."""

from __future__ import annotations

from collections.abc import Iterator
from weakref import WeakKeyDictionary

from icon_ls.rules.model import Finding, Rule
from icon_ls.rules.view import ProcedureView
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.results import ProcedureFacts
from icon_runtime.analysis.structure.roles import Role, role
from icon_runtime.syntax import tree

_runs_off: WeakKeyDictionary[ProcedureFacts, bool] = WeakKeyDictionary()
"""The answers of `_may_run_off`, which is asked again after every edit."""


def check(view: ProcedureView) -> Iterator[Finding]:
    for call in view.reachable(tree.Call):
        symbol = view.callee(call) if view.own_count(call) == counts.MAYBE else None
        if not (symbol and symbol.kind == "procedure" and view.is_needed(call)):
            continue
        if view.decide_upwards(call, _ignores_failure) and view.query(_may_run_off, symbol.name):
            message = (
                f"`{symbol.name}` returns a value on some paths, and fails at its `end` on others; "
                "nothing tests this call, so the rest of the statement is then skipped"
            )
            yield Finding(call.span, message)


def _ignores_failure(_: ProcedureView, parent: tree.Node, child: tree.Node) -> bool | None:
    """Whether failure goes up through operations to a statement, with nothing to act on it."""
    if isinstance(parent, tree.Alternation | tree.RepeatedAlternation | tree.CaseClause):
        return False if child is not getattr(parent, "body", None) else None
    used = role(parent, child)
    return None if used in (Role.OPERAND, Role.PASSED) else used is Role.STATEMENT


def _may_run_off(analysis: Analysis, name: str) -> bool:
    """Whether a procedure returns values, never says `fail`, and can reach its `end`."""
    scope = analysis.program.procedures[name]
    facts, body = analysis.facts(scope), scope.procedure.body
    if facts not in _runs_off:
        last = facts.results.get(body[-1]) if body else None
        exits = [e for e in facts.results if isinstance(e, tree.Return | tree.Suspend | tree.Fail)]
        _runs_off[facts] = (
            last is not None
            and last.count != counts.NEVER
            and all(isinstance(each, tree.Return) for each in exits)
            and any(not isinstance(getattr(each, "value", None), tree.Empty) for each in exits)
        )
    return _runs_off[facts]


RULE = Rule(
    "partial-return",
    "An untested call of a procedure that returns a value only on some paths",
    "A procedure that reaches its `end` fails. That is often meant, but if the caller uses the "
    "value and does not test the call, the statement is silently skipped. A procedure that says "
    "`fail` anywhere is taken to fail on purpose.",
    wrong="""
procedure main()
   write(sign(-4))
end

procedure sign(n)
   if n > 0 then return "plus"
end
""",
    right="""
procedure main()
   write(sign(-4))
end

procedure sign(n)
   if n > 0 then return "plus"
   return "minus"
end
""",
    check=check,
    severity="hint",
)
