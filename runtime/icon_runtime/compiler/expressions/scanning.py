"""String scanning, `s ? e`, which gives `e` its own `&subject` and `&pos`."""

from __future__ import annotations

from icon_runtime.compiler.build.conversions import as_string
from icon_runtime.compiler.build.operands import operand_values
from icon_runtime.compiler.build.translator import Translator, translates
from icon_runtime.compiler.emit.results import Result, Rvalue, Want
from icon_runtime.compiler.intrinsics import releasing
from icon_runtime.machine.code import Port
from icon_runtime.syntax import tree

EXCHANGE = "M.subject, subject = subject, M.subject; M.pos, pos = pos, M.pos"
"""The pattern that swaps the current scanning environment with a saved one."""


def scan(t: Translator, node: tree.Expr, subject: Rvalue, body: tree.Expr, want: Want) -> Result:
    """Write a scan of an evaluated subject.

    The outer `&subject` and `&pos` are saved in two temporaries. They are exchanged with the inner
    ones when the body produces a result, and again when it is resumed.
    """
    t.sites.at(node, "scan", subject)
    text = as_string(t, subject)
    outer = {
        "subject": t.code.spill(t.code.expr("M.subject")),
        "pos": t.code.spill(t.code.expr("M.pos")),
    }
    if isinstance(node, tree.Scan):
        releasing.note(t, node.subject, subject, text, outer["subject"])
    t.code.emit("M.subject = text; M.pos = 1", text=text)
    outside = t.code.scans
    inside = t.code.scans = (*outside, (outer["subject"].id, outer["pos"].id))
    t.ports.report(Port.ENTER_SCAN, node)
    t.code.on_backtrack(
        t.ports.code_for(Port.LEAVE_SCAN, node)
        + t.code.statements("M.subject = subject; M.pos = pos", **outer)
    )
    # A result such as &pos is dereferenced only after the outer environment is back.
    result = t.translate(body, Want.VARIABLE if want else want)
    t.sites.at(node)
    t.ports.report(Port.LEAVE_SCAN, node)
    t.code.emit(EXCHANGE, **outer)
    t.code.scans = inside
    t.code.on_backtrack(
        t.code.statements(EXCHANGE, **outer) + t.ports.code_for(Port.ENTER_SCAN, node)
    )
    t.code.scans = outside
    return result


@translates(tree.Scan)
def _scan(t: Translator, node: tree.Scan, want: Want) -> Result:
    return scan(t, node, operand_values(t, node.subject)[0], node.body, want)
