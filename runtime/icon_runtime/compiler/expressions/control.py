"""The control structures that are not loops."""

from __future__ import annotations

import ast
from functools import partial

from icon_runtime.compiler.build.arms import Arms
from icon_runtime.compiler.build.operands import bounded, may_write, operand_values, statement
from icon_runtime.compiler.build.translator import Translator, translates
from icon_runtime.compiler.emit.results import INTEGER, Result, Rvalue, Want, literal
from icon_runtime.compiler.expressions.operators import identical
from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import IfOp, JumpOp
from icon_runtime.machine.values.conversions import WORD
from icon_runtime.machine.values.core import type_name
from icon_runtime.syntax import tree

_LITERALS = (tree.NumberLiteral, tree.StringLiteral)
_MAX_LITERAL_ARMS = 3
"""An alternation of more literals than this is faster as a loop over a tuple."""


@translates(tree.Parentheses)
def _mutual(t: Translator, node: tree.Parentheses, want: Want) -> Result:
    for item in node.items[:-1]:
        t.translate(item, Want.NOTHING)
    return t.translate(node.items[-1], want)


@translates(tree.Conjunction)
def _conjunction(t: Translator, node: tree.Conjunction, want: Want) -> Result:
    t.translate(node.left, Want.NOTHING)
    return t.translate(node.right, want)


@translates(tree.Compound)
def _compound(t: Translator, node: tree.Compound, want: Want) -> Result:
    for item in node.items[:-1]:
        statement(t, item)
    return t.translate(node.items[-1], want)


@translates(tree.Not)
def _not(t: Translator, node: tree.Not, want: Want) -> Result:
    t.flow.require(
        t.code.expr("not found", found=t.flow.succeeds(lambda: bounded(t, node.operand)))
    )
    return literal(None)


@translates(tree.If)
def _if(t: Translator, node: tree.If, want: Want) -> Result:
    if node.otherwise is None:
        t.flow.first_result(lambda: bounded(t, node.condition))
        return t.translate(node.then, want)
    if t.options.ports:
        # Ports keep the condition from being one Python test, so the arms are written in turn.
        arms = Arms(t, want, exclusive=True)
        chosen = t.code.open_block()
        with t.code.nested():
            t.flow.first_result(lambda: bounded(t, node.condition))
            arms.add(node.then)
            t.code.leave(JumpOp(chosen))
        arms.add(node.otherwise)
        return arms.join()
    choice = IfOp(t.flow.succeeds(lambda: bounded(t, node.condition)))
    arms = Arms(t, want, exclusive=True)
    t.code.append(choice)
    for branch, arm in ((choice.body, node.then), (choice.otherwise, node.otherwise)):
        t.code.cursor = branch
        arms.add(arm)
    return arms.join()


def _match_label(t: Translator, subject: Result, selector: tree.Expr) -> None:
    """Fail unless a result of a case clause's label is identical to the subject."""
    value = t.vars.atom(bounded(t, selector, Want.VALUE))
    t.sites.at(selector)
    t.flow.require(identical(t, t.vars.atom(subject), value))


@translates(tree.Case)
def _case(t: Translator, node: tree.Case, want: Want) -> Result:
    # The subject is dereferenced anew for each comparison.
    changes = may_write(t, *(clause.selector for clause in node.clauses if clause.selector))
    subject = t.flow.first_result(
        lambda: bounded(t, node.subject, Want.VARIABLE if changes else Want.VALUE)
    )
    if not changes:
        subject = t.vars.atom(subject)
    arms = Arms(t, want, exclusive=True)
    chosen = t.code.open_block()
    for clause in sorted(node.clauses, key=lambda clause: clause.selector is None):
        with t.code.nested():
            with t.ports.testing_case_label(node, clause):
                if clause.selector:
                    t.flow.require(
                        t.flow.succeeds(partial(_match_label, t, subject, clause.selector))
                    )
            arms.add(clause.body)
            t.code.leave(JumpOp(chosen))
    return arms.join()


@translates(tree.Alternation)
def _alternation(t: Translator, node: tree.Alternation, want: Want) -> Result:
    alternatives, rest = [node.left], node.right
    while isinstance(rest, tree.Alternation):
        alternatives.append(rest.left)
        rest = rest.right
    alternatives.append(rest)
    literals = [each.value for each in alternatives if isinstance(each, _LITERALS)]
    if t.unit.fuse and len(literals) == len(alternatives) > _MAX_LITERAL_ARMS:
        types = frozenset(map(type_name, literals))
        return Rvalue(t.flow.for_each(t.code.expr("(*literals,)", literals=literals)), types)
    arms = Arms(t, want, exclusive=False)
    t.histories.begin(node, (arms.taken, range(len(alternatives) - 1)))
    for alternative in alternatives:
        if alternative is not node.left:
            t.ticks.emit()
        arms.add(alternative)
    return arms.join(generates=True)


@translates(tree.RepeatedAlternation)
def _repeated(t: Translator, node: tree.RepeatedAlternation, want: Want) -> Result:
    t.histories.begin(node)
    exhausted = t.code.open_block()
    t.flow.loop()
    no_result = t.code.spill(True)
    t.code.on_backtrack([IfOp(no_result, [JumpOp(exhausted)])])
    result = t.translate(node.operand, want)
    t.code.emit("no_result = False", no_result=no_result)
    return result


@translates(tree.Limitation)
def _limitation(t: Translator, node: tree.Limitation, want: Want) -> Result:
    (limit,) = operand_values(t, node.limit)
    t.sites.at(node, "limit", limit)
    if not (limit.types == INTEGER and 0 < (limit.constant or 0) < WORD):
        limit = t.flow.call("limit", [limit], can_fail=True)
    left = t.code.spill(limit)
    reached, outer = t.code.open_block(), len(t.code.suspended)
    result = t.translate(node.operand, want)
    # On the last result that the limit allows, the operand can no longer be resumed.
    t.code.suspended = t.code.suspended[:outer] + t.histories.guarded(outer, left, range(2, WORD))
    last: ast.expr = t.code.expr("not (left := left - 1)", left=left)
    t.code.on_backtrack([JumpOp(reached) if limit.constant == 1 else IfOp(last, [JumpOp(reached)])])
    return result


@translates(tree.ToBy)
def _to_by(t: Translator, node: tree.ToBy, want: Want) -> Result:
    first, last, *given = operand_values(t, node.first, node.last, *filter(None, [node.step]))
    step = given[0] if given else literal(1)
    t.sites.at(node, "...", first, last, step)
    numbers = t.flow.call_generator("to_by", (first, last, step))
    lower, upper = t.types.small_integer(first), t.types.small_integer(last)
    constant_step = step.types == INTEGER and 0 < abs(step.constant or 0) < WORD
    if lower is not None and upper is not None and constant_step:
        # The guards send a large integer to `to_by`, which raises the error.
        tests = lower + upper
        pattern = "range(a, b + 1)" if step.constant == 1 else "range(a, b + sign, step)"
        sign = templates.constant(1 if step.constant > 0 else -1)
        numbers = t.types.choose(
            tests, t.code.expr(pattern, a=first, b=last, sign=sign, step=step), numbers
        )
    return Rvalue(t.flow.generate(node, numbers), INTEGER)
