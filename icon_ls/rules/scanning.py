"""Recognises the operations that use the subject of string scanning."""

from __future__ import annotations

from icon_ls.rules.builtin_groups import SCANNING
from icon_ls.rules.view import ProcedureView
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.syntax import tree


def uses_subject(view: ProcedureView, node: tree.Node) -> bool:
    """Whether an operation itself uses `&subject` or `&pos`: `upto(c)` does, `upto(c, s)` not."""
    if isinstance(node, tree.Keyword):
        return node.name in ("subject", "pos")
    if isinstance(node, tree.Unary):
        return node.op == "="
    name = view.builtin_name(node)
    if not (isinstance(node, tree.Call) and name and name in SCANNING):
        return False
    given = zip(FUNCTIONS[name].parameters, node.arguments, strict=False)
    return not any(
        parameter.shown == "&subject" and not isinstance(argument, tree.Empty)
        for parameter, argument in given
    )


def is_in_scan(view: ProcedureView, node: tree.Node) -> bool:
    """Whether a node is in the body of a scan of its own procedure."""
    return view.decide_upwards(node, _scans)


def scan_body(node: tree.Node) -> tree.Expr | None:
    """The right operand of `?` or `?:=`."""
    if isinstance(node, tree.Augmented) and node.op == "?":
        return node.value
    return node.body if isinstance(node, tree.Scan) else None


def _scans(_: ProcedureView, parent: tree.Node, child: tree.Node) -> bool | None:
    return child is scan_body(parent) or None
