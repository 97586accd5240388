"""More arguments than the callee has parameters."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.model import Finding, Rule, replacing
from icon_ls.rules.view import ProcedureView
from icon_ls.text.wording import plural
from icon_runtime.analysis import Analysis
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.syntax import tree

_SIDE_EFFECT_FREE = (
    tree.Name,
    tree.NumberLiteral,
    tree.StringLiteral,
    tree.CsetLiteral,
    tree.Empty,
)
_UNICON_ARITY = {"display": 3, "name": 2, "proc": 3, "system": 5, "variable": 3}
"""The number of parameters in Unicon. A program for both languages may pass that many."""


def check(view: ProcedureView) -> Iterator[Finding]:
    for call in view.nodes(tree.Call):
        symbol = view.callee(call) if call.arguments else None
        if symbol is None:
            continue
        if symbol.kind == "function":
            function = FUNCTIONS[symbol.name]
            known = function.runs and not function.variadic and not _opens_window(symbol.name, call)
            most = len(function.parameters) if known else None
        else:
            most = view.query(_arity, symbol.name)
        extra = call.arguments[most:] if most is not None else ()
        if most is None or all(isinstance(each, tree.Empty) for each in extra):
            continue
        if any(isinstance(node, tree.Assignment) for each in extra for node in tree.walk(each)):
            # As in `check(x <- 1)`, which is undone if the call fails.
            continue
        noun = "field" if symbol.kind == "record" else "parameter"
        message = (
            f"`{symbol.name}` has {plural(most, noun)} and is given {len(call.arguments)}; "
            "extra arguments are evaluated, and then ignored"
        )
        start = call.arguments[most - 1].span if most else call.mark
        gone = start.after().through(extra[-1].span)
        safe = all(isinstance(each, _SIDE_EFFECT_FREE) for each in extra) and not view.has_macro(
            call
        )
        fixes = replacing("Remove the extra arguments", gone, "") if safe else ()
        span = extra[0].span.through(extra[-1].span)
        if symbol.kind == "function" and len(call.arguments) <= _UNICON_ARITY.get(symbol.name, 0):
            yield Finding(span, message + " (Unicon uses them)", fixes, "hint")
        else:
            yield Finding(span, message, fixes, None, view.in_known_program)


def _opens_window(name: str, call: tree.Call) -> bool:
    """In an Icon with graphics, `open` takes a window's attributes after its mode."""
    mode = call.arguments[1] if name == "open" and call.arguments[1:] else None
    return mode is not None and not (
        isinstance(mode, tree.StringLiteral) and set(mode.value.lower()).isdisjoint("gx")
    )


def _arity(analysis: Analysis, name: str) -> int | None:
    program = analysis.program
    if scope := program.procedures.get(name):
        return None if scope.procedure.variadic else len(scope.procedure.parameters)
    return len(program.records[name].fields)


RULE = Rule(
    "too-many-arguments",
    "More arguments than there are parameters",
    "Icon evaluates every argument, and silently drops those for which a procedure, record or "
    "function has no parameter. A procedure takes any number if its last parameter ends in `[]`. "
    "Arguments that Unicon adds to `proc`, `system` and the like get only a hint.",
    wrong="""
procedure main()
   write(reverse("stressed", 1))
end
""",
    right="""
procedure main()
   write(reverse("stressed"))
end
""",
    check=check,
    fix="Removes the extra arguments, if they are only names and literals.",
)
