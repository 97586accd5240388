"""Sends each prefix and infix operator to its family."""

from __future__ import annotations

from icon_runtime.compiler import access, operators, scanning
from icon_runtime.compiler.coexpressions import activation
from icon_runtime.compiler.results import Result, Want, literal
from icon_runtime.compiler.translator import Translator, translates
from icon_runtime.syntax import tree


@translates(tree.Unary)
def _unary(t: Translator, node: tree.Unary, want: Want) -> Result:
    match node.op:
        case "/" | "\\":
            return operators.null_test(t, node, want)
        case "!":
            return access.elements(t, node, want)
        case "?":
            return access.random_element(t, node, want)
        case "@":
            return activation(t, node, literal(None), t.translate(node.operand, Want.VALUE))
        case "=":
            return scanning.tab_match(t, node, *t.values(node.operand))
    return operators.unary(t, node, *t.values(node.operand))


@translates(tree.Binary)
def _binary(t: Translator, node: tree.Binary, want: Want) -> Result:
    if node.op == "@":
        return activation(t, node, *t.operands((node.left, node.right), Want.VARIABLE))
    left, right = t.values(node.left, node.right)
    return operators.binary(t, node, node.op, left, right, want)
