"""Whether a program may replace a procedure that it finds by name at run time."""

from __future__ import annotations

from icon_runtime.analysis.effects import may
from icon_runtime.analysis.effects.summary import effects_of
from icon_runtime.analysis.structure.passing import origins, targets
from icon_runtime.program.model import Program, Scope
from icon_runtime.syntax import tree


def _is_call(expr: tree.Expr) -> bool:
    is_activation = isinstance(expr, (tree.Unary, tree.Binary)) and expr.op == "@"
    return is_activation or isinstance(expr, tree.CALLS)


def _passes_on_calls(procedure: tree.Procedure) -> bool:
    return any(
        _is_call(origin)
        for node in tree.walk(procedure)
        if isinstance(node, (tree.Return, tree.Suspend))
        for origin in origins(node.value)
    )


def may_replace_procedures(program: Program) -> bool:
    """Whether it may assign to the whole of a variable that an unknown call gives: `p(s) := x`.

    `p(s)[i] := x` does not count, since that is an error if the variable holds a procedure. As in
    `features`, a string is taken to call an assignment operator only if the program quotes one.
    """
    effects = {scope: effects_of(scope) for scope in program.procedures.values()}
    changed = {name for each in effects.values() for name in (*each.assigned, *each.escaping)}

    def is_unknown(call: tree.Expr, scope: Scope) -> bool:
        if isinstance(call, tree.Call) and isinstance(call.callee, tree.Name):
            name = call.callee.name
            if scope.symbols[name].kind == "procedure" and name not in changed:
                return _passes_on_calls(program.procedures[name].procedure)
        return _is_call(call)

    if any(
        e.flags & (may.ASSIGN_BY_STRING | may.CAPTURE | may.BE_UNPARSED) for e in effects.values()
    ):
        return True
    return any(
        is_unknown(origin, scope)
        for scope, each in effects.items()
        if each.flags & may.ASSIGN_CALL_RESULT
        for node in tree.walk(scope.procedure)
        for target in targets(node)
        for origin in origins(target)
    )
