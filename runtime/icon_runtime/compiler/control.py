"""The control structures that are not loops."""

from __future__ import annotations

import ast
from functools import partial

from icon_runtime.compiler import flow, templates
from icon_runtime.compiler.operators import identical
from icon_runtime.compiler.results import INTEGER, Result, Value, Want, literal
from icon_runtime.compiler.translator import Arms, Translator, translates
from icon_runtime.machine.values.conversions import WORD
from icon_runtime.machine.values.core import type_name
from icon_runtime.syntax import tree

_LITERALS = (tree.NumberLiteral, tree.StringLiteral)
_FEW = 3
"""More literals than this, as alternatives, are quicker as a loop."""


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
        t.statement(item)
    return t.translate(node.items[-1], want)


@translates(tree.Not)
def _not(t: Translator, node: tree.Not, want: Want) -> Result:
    t.require(t.expr("not found", found=t.test(lambda: t.bounded(node.operand))))
    return literal(None)


@translates(tree.If)
def _if(t: Translator, node: tree.If, want: Want) -> Result:
    if node.otherwise is None:
        t.first(lambda: t.bounded(node.condition))
        return t.translate(node.then, want)
    if t.output.options.ports:
        # With ports, no condition is a plain test.
        arms = Arms(t, want, exclusive=True)
        chosen = t.block()
        with t.aside():
            t.first(lambda: t.bounded(node.condition))
            arms.add(node.then)
            t.leave(flow.Exit(chosen))
        arms.add(node.otherwise)
        return arms.join()
    choice = flow.If(t.test(lambda: t.bounded(node.condition)))
    arms = Arms(t, want, exclusive=True)
    t.cursor.append(choice)
    for t.cursor, arm in ((choice.body, node.then), (choice.otherwise, node.otherwise)):
        arms.add(arm)
    return arms.join()


def _selects(t: Translator, subject: Result, selector: tree.Expr) -> None:
    outer, t.inert = t.inert, not t.writes(selector)
    value = t.atom(t.translate(selector, Want.VALUE))
    t.inert = outer
    t.at(selector)
    t.require(identical(t, t.atom(subject), value))


@translates(tree.Case)
def _case(t: Translator, node: tree.Case, want: Want) -> Result:
    # The subject is dereferenced anew for each comparison.
    changes = t.writes(*(clause.selector for clause in node.clauses if clause.selector))
    subject = t.first(lambda: t.bounded(node.subject, Want.VARIABLE if changes else Want.VALUE))
    if not changes:
        subject = t.atom(subject)
    arms = Arms(t, want, exclusive=True)
    chosen = t.block()
    for clause in sorted(node.clauses, key=lambda clause: clause.selector is None):
        with t.aside():
            with t.testing_label(node, clause):
                if clause.selector:
                    t.require(t.test(partial(_selects, t, subject, clause.selector)))
            arms.add(clause.body)
            t.leave(flow.Exit(chosen))
    return arms.join()


@translates(tree.Alternation)
def _alternation(t: Translator, node: tree.Alternation, want: Want) -> Result:
    alternatives, rest = [node.left], node.right
    while isinstance(rest, tree.Alternation):
        alternatives.append(rest.left)
        rest = rest.right
    alternatives.append(rest)
    literals = [each.value for each in alternatives if isinstance(each, _LITERALS)]
    if t.merging and len(literals) == len(alternatives) > _FEW:
        types = frozenset(map(type_name, literals))
        return Value(t.each(t.expr("(*literals,)", literals=literals)), types)
    arms = Arms(t, want, exclusive=False)
    t.generator(node, (arms.taken, range(len(alternatives) - 1)))
    for alternative in alternatives:
        if alternative is not node.left:
            t.tick()
        arms.add(alternative)
    return arms.join(generates=True)


@translates(tree.RepeatedAlternation)
def _repeated(t: Translator, node: tree.RepeatedAlternation, want: Want) -> Result:
    t.generator(node)
    exhausted = t.block()
    t.loop(flow.Loop())
    barren = t.keep(True)
    t.on_return([flow.If(barren, [flow.Exit(exhausted)])])
    result = t.translate(node.operand, want)
    t.do("barren = False", barren=barren)
    return result


@translates(tree.Limitation)
def _limitation(t: Translator, node: tree.Limitation, want: Want) -> Result:
    (limit,) = t.values(node.limit)
    t.at(node, "limit", limit)
    if not (limit.types == INTEGER and 0 < (limit.constant or 0) < WORD):
        limit = t.perform("limit", [limit], can_fail=True)
    left = t.keep(limit)
    reached, outer = t.block(), len(t.held)
    result = t.translate(node.operand, want)
    t.held = t.held[:outer] + t.guard_held(outer, left, range(2, WORD))
    last: ast.expr = t.expr("not (left := left - 1)", left=left)
    t.on_return(
        [flow.Exit(reached) if limit.constant == 1 else flow.If(last, [flow.Exit(reached)])]
    )
    return result


@translates(tree.ToBy)
def _to_by(t: Translator, node: tree.ToBy, want: Want) -> Result:
    first, last, *given = t.values(node.first, node.last, *filter(None, [node.step]))
    step = given[0] if given else literal(1)
    t.at(node, "...", first, last, step)
    numbers = t.results_of("to_by", (first, last, step))
    lower, upper = t.small(first), t.small(last)
    constant_step = step.types == INTEGER and 0 < abs(step.constant or 0) < WORD
    if lower is not None and upper is not None and constant_step:
        # A large integer is an error here.
        tests = lower + upper
        pattern = "range(a, b + 1)" if step.constant == 1 else "range(a, b + sign, step)"
        sign = templates.constant(1 if step.constant > 0 else -1)
        numbers = t.choose(tests, t.expr(pattern, a=first, b=last, sign=sign, step=step), numbers)
    return Value(t.generate(node, numbers), INTEGER)
