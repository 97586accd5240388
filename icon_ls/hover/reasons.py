"""The "Why" paragraph: a one-line explanation of an expression's shape.

A *cause* is a subexpression whose own operation does not produce exactly one result. In
`(1 to 3) + f(x)`, the causes are `1 to 3` and, if `f` can fail or generate, the call.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from math import inf, prod

from icon_ls.hover.sequences import ResultSequence, sequence
from icon_ls.hover.target import HoverTarget, quote
from icon_ls.text.markdown import code
from icon_ls.text.wording import series
from icon_runtime.analysis.domain import typesets
from icon_runtime.analysis.domain.counts import FAILS, NEVER, ONE, Count
from icon_runtime.analysis.structure.passing import breaks, unwrapped
from icon_runtime.analysis.structure.roles import operands
from icon_runtime.analysis.transfer.operations import COMPARISONS
from icon_runtime.syntax import tree

_MOST = 4
"""How many terms or causes are listed in one line."""
_LEAVING = (tree.Return, tree.Fail, tree.Break, tree.Next)
_UNARY = {
    "/": "fails unless the value is null",
    "\\": "fails if the value is null",
    "!": "generates the elements, and there may be none",
    "?": "fails if there is nothing to choose from",
    "=": "fails if the subject does not match here",
    "@": "fails when the co-expression has no more results",
}


def reason(target: HoverTarget, found: ResultSequence) -> str | None:
    """The explanation in Markdown, with no full stop. None if there is nothing to explain."""
    expr = unwrapped(target.expr)
    while isinstance(expr, tree.Compound) and len(expr.items) == 1:
        expr = unwrapped(expr.items[0])
    if product := _product(target, expr, found):
        return product
    why = _structural(target, expr) or _operational(target, expr)
    return f"{why}. The count is from evaluation" if why and found.counted else why


def _term(count: Count) -> str:
    """A count as a term of a sum, such as `3` or `(0 or 1)`."""
    if count == NEVER:
        return "(never returns)"
    if count.least == inf:
        return "∞"
    if count.least == count.most:
        return str(count.least)
    if count.most == inf:
        return f"({count.least} or more)"
    return "(0 or 1)" if count.most == 1 else f"({count.least} to {count.most})"


def _has(count: Count) -> str:
    """A count as a verb phrase, such as "can fail"."""
    if count == NEVER:
        return "never returns"
    if count == FAILS:
        return "always fails"
    if count.least == inf:
        return "is endless"
    if count.least == count.most:
        return "has exactly 1 result" if count.most == 1 else f"generates {count.most}"
    if count.most == 1:
        return "can fail"
    return "can fail or generate" if count.can_fail else "can generate"


def _product(target: HoverTarget, expr: tree.Expr, found: ResultSequence) -> str | None:
    """Explain an exact count as the product of its causes' counts, as in `2 × 4`."""
    total = found.shape.most
    if not total or found.shape.least != total or isinstance(expr, tree.Limitation):
        return None
    causes = list(_causes(target, expr))
    if not 2 <= len(causes) <= _MOST:
        return None
    sizes = [_size(target, node, count) for node, count in causes]
    if prod(sizes) != total:
        return None
    names = series([quote(node) for node, _ in causes])
    return f"{' × '.join(map(str, sizes))}, for each combination of the results of {names}"


def _size(target: HoverTarget, node: tree.Expr, count: Count) -> int:
    """The exact number of results that a cause has, or 0 if that is not known."""
    if count.least != count.most and all(target.count(each) == ONE for each in operands(node)):
        shape = sequence(target, node).shape
        return shape.least if shape.least == shape.most else 0
    return int(count.least) if count.least == count.most != inf else 0


def _structural(target: HoverTarget, expr: tree.Expr) -> str | None:
    """The explanation for a control structure. None for any other expression."""
    match expr:
        case tree.Alternation():
            return _alternatives(target, expr)
        case tree.RepeatedAlternation(operand=operand):
            if target.count(operand).least and target.count(operand).ends:
                return f"{quote(operand)} cannot fail, so it is evaluated again for ever"
            return f"{quote(operand)} {_has(target.count(operand))}, and only failure ends `|`"
        case tree.Limitation(operand=operand, limit=limit):
            each = "each result of " if target.count(limit).most > 1 else ""
            return (
                f"{quote(operand)} {_has(target.count(operand))}, cut short at {each}{quote(limit)}"
            )
        case tree.Not(operand=operand):
            count = target.count(operand)
            return f"{quote(operand)} {_has(count)}, and `not` succeeds only when it fails"
        case tree.Compound(items=items):
            if stuck := next((each for each in items if target.count(each) == NEVER), None):
                return f"{quote(stuck)} never returns"
            if isinstance(last := items[-1], tree.Empty):
                return "only the last expression counts, and an omitted one is the null value"
            return f"only the last expression counts, and {quote(last)} {_has(target.count(last))}"
        case tree.If():
            test = target.count(expr.condition)
            if not test.most:
                notes = [f"{quote(expr.condition)} {_has(test)}"]
                return _arms(target, [expr.otherwise] if expr.otherwise else [], notes)
            if not test.can_fail:
                return _arms(target, [expr.then], [f"{quote(expr.condition)} cannot fail"])
            if expr.otherwise:
                return _arms(target, [expr.then, expr.otherwise], [])
            gap = f"with no `else`, it fails when {quote(expr.condition)} does"
            return _arms(target, [expr.then], [gap])
        case tree.Case():
            gaps = (
                [f"{quote(expr.subject)} can fail"] if target.count(expr.subject).can_fail else []
            )
            if all(clause.selector for clause in expr.clauses):
                gaps.append("with no `default`, it fails when no clause matches")
            return _arms(target, [clause.body for clause in expr.clauses], gaps)
    if isinstance(expr, tree.LOOPS):
        return _loop(target, expr)
    return "control goes elsewhere" if isinstance(expr, _LEAVING) else None


def _alternatives(target: HoverTarget, expr: tree.Expr) -> str:
    arms = []
    while isinstance(expr, tree.Alternation):
        if not target.count(expr.left).ends and target.count(expr.left).most:
            return f"{quote(expr.left)} never runs out, so what follows `|` is never reached"
        arms.append(expr.left)
        expr = expr.right
    terms = [_term(target.count(each)) for each in (*arms, expr)]
    shown = terms if len(terms) <= 2 * _MOST else [*terms[:_MOST], "…", terms[-1]]
    return f"{' + '.join(shown)}, from each alternative in turn"


def _arms(target: HoverTarget, bodies: list[tree.Expr], gaps: list[str]) -> str:
    """Explain an `if` or `case` by the notes in `gaps`, and by the counts of its arms."""
    unusual = [each for each in bodies if target.count(each) != ONE]
    told = [f"{quote(each)} {_has(target.count(each))}" for each in unusual[: _MOST - len(gaps)]]
    return "; ".join([*gaps, *told]) or "whichever arm is chosen has exactly 1 result"


def _loop(target: HoverTarget, loop: tree.Expr) -> str:
    if exit_ := next(breaks(loop), None):
        ends = ", and fails if it runs out" if target.count(loop).can_fail else ""
        return f"a loop's results are those of its `break`, such as {quote(exit_)}{ends}"
    if target.count(loop) == NEVER:
        return "the loop has no `break`, and never runs out"
    if isinstance(loop, tree.Suspend):
        given = "the null value" if isinstance(loop.value, tree.Empty) else None
        return (
            f"it gives {given or 'each result of ' + quote(loop.value)} to the caller, and fails "
            "here once the caller resumes it and there are no more"
        )
    return "a loop with no `break` has no results, and fails when it is done"


def _operational(target: HoverTarget, expr: tree.Expr) -> str | None:
    """Explain an operator or a call by listing its causes."""
    causes = list(_causes(target, expr))
    if not causes:
        return "nothing in it can fail or generate" if operands(expr) else None
    # Causes after one that has no results are never evaluated, so leave them out.
    last = next((i for i, (_, count) in enumerate(causes) if not count.most), len(causes))
    told = [_cause(target, node, count, node is expr) for node, count in causes[: last + 1]]
    told = [each if n == 1 else f"{each} ({n} times)" for each, n in Counter(told).items()]
    line = "; ".join(told if len(told) <= _MOST else [*told[: _MOST - 1], "…", told[-1]])
    if target.count(expr) == NEVER and any(count.most and not count.ends for _, count in causes):
        return line + ", so it is resumed for ever: a black hole"
    return line


def _causes(target: HoverTarget, expr: tree.Expr) -> Iterator[tuple[tree.Expr, Count]]:
    """The causes in an expression, with their counts, in order of evaluation."""
    parts = operands(expr)
    if not parts or isinstance(expr, tree.Limitation):
        if target.count(expr) != ONE:
            yield expr, target.count(expr)
        return
    for part in parts:
        if target.count(part) != ONE:
            yield from _causes(target, part)
    if (own := target.own_count(expr)) != ONE:
        yield expr, own


def _cause(target: HoverTarget, node: tree.Expr, count: Count, is_whole: bool) -> str:
    """Describe one cause. `is_whole` says that it is the hovered expression itself."""
    if isinstance(node, tree.CALLS):
        if symbol := target.analysis.callee(target.scope, node):
            return f"{code(symbol.name)} {_has(count)}"
        if count.most > 1:
            return f"{quote(node.callee)} may be any procedure, so it can fail or generate"
    is_test = isinstance(node, tree.Binary | tree.Augmented) and node.op in COMPARISONS
    subject = f"the comparison {quote(node)}" if is_test else quote(node)
    if isinstance(node, tree.Unary) and node.op == "!":
        types = target.outcome(node.operand).types
        if types & ~typesets.NULL == typesets.EXPRESSION:
            return f"{quote(node)} invokes a captured expression, which can fail or generate"
    if count.can_fail and count.most and is_whole:
        if isinstance(node, tree.Unary) and node.op in _UNARY:
            return f"{code(node.op)} {_UNARY[node.op]}"
        if isinstance(node, tree.Subscript | tree.Section):
            return "a subscript fails if it is out of range"
        if is_test:
            return "the comparison can fail"
        if target.analysis.errors_as_failure and count.most == 1:
            return "the program sets `&error`, so an error here can become failure"
    return f"{'the operation' if is_whole and len(operands(node)) > 2 else subject} {_has(count)}"
