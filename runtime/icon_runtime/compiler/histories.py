"""How the debug build remembers what each generator has produced, at the least cost.

An operation that is resumed only to be undone has one result, and `to` has a range, so neither
keeps anything. Any other counts its results and chains the first few.
"""

from __future__ import annotations

import ast

from icon_runtime.compiler import templates
from icon_runtime.compiler.results import Dynamic, Result, operand
from icon_runtime.compiler.steps import StepWriter
from icon_runtime.machine.code import HISTORY, Port, SuspendedGenerator
from icon_runtime.syntax import tree


def begin(t: StepWriter, node: tree.Expr, iterable: ast.Name | None) -> SuspendedGenerator:
    """Write what a generator does before its first result, and after its last."""
    held = SuspendedGenerator(node, (None,), iterable.id if iterable else None, scans=t.scans)
    total: object
    if isinstance(node, tree.ToBy) and t.inline:
        total = t.expr("max(-((r.start - r.stop) // r.step), 0)", r=iterable)
    elif not iterable and _is_only_undone(node):
        total = 1
    else:
        history, total = t.keep(t.expr("None")), t.keep(0)
        held = held._replace(history=history.id, total=total.id)
    t.on_return(t.port(Port.SPENT, node, total))
    return held


def _is_only_undone(node: tree.Expr) -> bool:
    match node:
        case tree.Assignment() | tree.Unary(op="="):
            return True
        case tree.Call(callee=tree.Name(name=name)):
            return name in ("tab", "move")
    return False


def note_result(t: StepWriter, held: SuspendedGenerator, result: Result) -> SuspendedGenerator:
    latest = result if isinstance(result, Dynamic) else t.hold(result)
    if held.history and held.total:
        t.do(
            "if (total := total + 1) <= most: history = x, history",
            total=templates.name(held.total),
            history=templates.name(held.history),
            most=HISTORY,
            x=t.expr("peek(x)", x=latest) if isinstance(latest, Dynamic) else latest,
        )
    return held._replace(latest=operand(latest.expr))
