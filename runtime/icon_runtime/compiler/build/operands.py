"""Evaluates operands and bounded expressions.

Icon dereferences an operation's operands only after it has evaluated all of them, so `x + (x := 2)`
is 4. An operand is dereferenced early only if no later operand can change it.
"""

from __future__ import annotations

from collections.abc import Sequence

from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import Result, Rvalue, Want, literal
from icon_runtime.compiler.ir.ops import JumpOp
from icon_runtime.syntax import tree


def may_write(t: Translator, *nodes: tree.Node) -> bool:
    """Whether evaluating any of the nodes may change a variable."""
    return any(t.assumptions.effects(node, t.scope).writes for node in nodes)


def preserves_variables(t: Translator, *nodes: tree.Expr) -> bool:
    """Whether a variable that is produced before these nodes keeps its value until after them.

    A generator among them rules that out too, since later code may assign and then resume it.
    """
    return t.read_only or not any(any(t.assumptions.effects(node, t.scope)) for node in nodes)


def evaluate_operands(t: Translator, nodes: Sequence[tree.Expr], *wants: Want) -> list[Result]:
    """Evaluate operands from left to right. Those beyond `wants` are wanted as values."""
    safe_from = len(nodes)
    while safe_from and preserves_variables(t, nodes[safe_from - 1]):
        safe_from -= 1
    results = []
    for index, node in enumerate(nodes):
        want = wants[index] if index < len(wants) else Want.VALUE
        results.append(t.translate(node, want if index + 1 >= safe_from else Want.VARIABLE))
    return results


def operand_values(t: Translator, *nodes: tree.Expr) -> list[Rvalue]:
    """Evaluate all the operands, and then dereference each."""
    return [t.vars.atom(result) for result in evaluate_operands(t, nodes)]


def fit_arguments(arguments: Sequence[Rvalue], count: int, variadic: bool) -> list[Rvalue]:
    """Pad arguments with null to `count`, and drop any extra ones unless the callee is variadic."""
    filled = [*arguments, *[literal(None)] * (count - len(arguments))]
    return filled if variadic else filled[:count]


def bounded(t: Translator, node: tree.Expr, want: Want = Want.NOTHING) -> Result:
    """Translate a bounded expression. The caller must ensure that it is never resumed."""
    outer, t.read_only = t.read_only, not may_write(t, node)
    result = t.translate(node, want)
    t.read_only = outer
    return result


def statement(t: Translator, node: tree.Expr) -> None:
    """Translate a bounded expression, and continue whether it succeeds or fails."""
    with t.code.nested():
        label = t.code.open_block()
        bounded(t, node)
        t.code.leave(JumpOp(label))
