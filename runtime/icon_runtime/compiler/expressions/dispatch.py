"""Sends each prefix and infix operator to its family."""

from __future__ import annotations

from icon_runtime.compiler.build.operands import evaluate_operands, operand_values
from icon_runtime.compiler.build.translator import Translator, translates
from icon_runtime.compiler.emit.results import Result, Want, literal
from icon_runtime.compiler.expressions import access, operators
from icon_runtime.compiler.expressions.coexpressions import activation
from icon_runtime.compiler.intrinsics.matching import tab_match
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
            return tab_match(t, node, *operand_values(t, node.operand))
    return operators.unary(t, node, *operand_values(t, node.operand))


@translates(tree.Binary)
def _binary(t: Translator, node: tree.Binary, want: Want) -> Result:
    if node.op == "@":
        return activation(t, node, *evaluate_operands(t, (node.left, node.right), Want.VARIABLE))
    left, right = operand_values(t, node.left, node.right)
    return operators.binary(t, node, node.op, left, right, want)
