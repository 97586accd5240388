"""A use of the result of a procedure that has no `return`, and so always fails."""

from __future__ import annotations

from collections.abc import Iterator
from weakref import WeakKeyDictionary

from icon_ls.rules.model import Finding, Fix, Rule, replacing
from icon_ls.rules.view import ProcedureView, declaration
from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.syntax import tree

_VALUES = (
    *(tree.Name, tree.NumberLiteral, tree.StringLiteral, tree.CsetLiteral, tree.ListLiteral),
    *(tree.Binary, tree.Subscript, tree.Section, tree.Field),
)
"""A last statement of one of these kinds can only have been meant as the result."""
_gives: WeakKeyDictionary[tree.Procedure, bool] = WeakKeyDictionary()
"""The answers of `_gives_results`, which is asked at each call of a procedure."""


def check(view: ProcedureView) -> Iterator[Finding]:
    for call in view.reachable(tree.Call, tree.BraceCall, tree.Apply):
        callee = falls_off(view, call)
        if callee is None:
            continue
        # `return p()` may be just a way to leave, so report it only if `p` ends in a value.
        given = isinstance(view.parents[call], tree.Return | tree.Suspend) and _fix(callee)
        if given or view.is_needed(call) or _has_fallback(view, call):
            message = (
                f"this call always fails: `{callee.name.name}` has no `return`, and a procedure "
                "that runs off its end fails"
            )
            yield Finding(call.span, message, _fix(callee))


def falls_off(view: ProcedureView, call: tree.Expr) -> tree.Procedure | None:
    """The called procedure, if the call always fails because that procedure has no `return`."""
    symbol = view.callee(call) if view.own_count(call) == counts.FAILS else None
    callee = view.query(declaration, symbol.name) if symbol else None
    if not isinstance(callee, tree.Procedure):
        return None
    says_fail = bool(callee.body) and isinstance(callee.body[-1], tree.Fail)
    return None if says_fail or _gives_results(callee) else callee


def _gives_results(procedure: tree.Procedure) -> bool:
    if procedure not in _gives:
        nodes = tree.walk(procedure)
        _gives[procedure] = any(isinstance(each, tree.Return | tree.Suspend) for each in nodes)
    return _gives[procedure]


def _has_fallback(view: ProcedureView, call: tree.Expr) -> bool:
    """Whether the call is expected to succeed, as in `x := p() | 0` or `p() | stop()`."""
    parent = view.parents[call]
    if not (isinstance(parent, tree.Alternation) and parent.left is call):
        return False
    around = view.parents[parent]
    if isinstance(around, tree.Alternation) and around.right is parent:
        # In `x | complain() | fail` the call is meant to fail, and pass control on.
        return False
    if isinstance(parent.right, tree.Fail) and not _is_followed(view, parent):
        # The call is also meant to fail in `complain() | fail`, unless statements follow.
        return False
    return view.is_needed(parent) or view.count(parent.right) == counts.NEVER


def _is_followed(view: ProcedureView, statement: tree.Expr) -> bool:
    """Whether another statement follows this one in its block."""
    for items in view.statement_lists():
        written = [each for each in items if not isinstance(each, tree.Empty)]
        if statement in written[:-1]:
            return True
    return False


def _fix(callee: tree.Procedure) -> tuple[Fix, ...]:
    if not (callee.body and isinstance(unwrapped(callee.body[-1]), _VALUES)):
        return ()
    title = f"Return the last expression of `{callee.name.name}`"
    return replacing(title, callee.body[-1].span.part(0, 0), "return ")


RULE = Rule(
    "missing-return",
    "The value of a procedure that only runs off its end",
    "A procedure that reaches its `end` fails. It does not return its last expression, nor the "
    "null value. So the operation that wants its result is never done.",
    wrong="""
procedure main()
   write(double(21))
end

procedure double(n)
   2 * n
end
""",
    right="""
procedure main()
   write(double(21))
end

procedure double(n)
   return 2 * n
end
""",
    check=check,
    fix="Puts `return` before the procedure's last expression, if that only computes a value.",
)
