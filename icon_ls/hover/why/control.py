"""One line that explains the count of a control structure, or an exact product of counts."""

from __future__ import annotations

from math import inf, prod

from icon_ls.hover.sequences import ResultSequence, sequence
from icon_ls.hover.target import HoverTarget
from icon_ls.hover.view import quote
from icon_ls.hover.why.causes import causes, has
from icon_ls.text.wording import series
from icon_runtime.analysis.domain.counts import FAILS, MAYBE, NEVER, ONE, Count
from icon_runtime.analysis.structure.passing import breaks, passed_on, unwrapped
from icon_runtime.analysis.structure.roles import operands
from icon_runtime.syntax import tree

MOST = 4
"""How many terms or causes are listed in one line."""
_NORMAL = "this is normal, and not an error"
_LEAVING: dict[type, str] = {
    tree.Return: "leaves the procedure",
    tree.Fail: "leaves the procedure",
    tree.Break: "leaves the loop",
    tree.Next: "goes on to the loop's next round",
}


def outcome_phrase(expr: tree.Expr, count: Count) -> str:
    """Says what a part does. A loop or a jump is described by its purpose, not as a failure."""
    last = _last(expr)
    if count == NEVER and type(last) in _LEAVING:
        return f"{quote(last)} {_LEAVING[type(last)]}"
    if count == FAILS and isinstance(last, tree.Suspend):
        return f"{quote(last)} gives its results to the caller, and so has none here"
    if count == FAILS and isinstance(last, tree.LOOPS):
        return f"the loop {quote(last)} has no result when it is done, which is normal"
    if count == FAILS and _is_statement(last):
        return f"{quote(last)} has no result here, which is normal"
    if isinstance(last, tree.Alternation) and count.most > 1:
        return f"{quote(last)} {has(count)}, from each alternative in turn"
    while isinstance(expr := unwrapped(expr), tree.Compound):
        expr = expr.items[-1]
    return f"{quote(expr)} {has(count)}"


def _last(expr: tree.Expr) -> tree.Expr:
    """The expression that ends some braces or a scan."""
    while isinstance(expr := unwrapped(expr), tree.Compound | tree.Scan):
        expr = expr.body if isinstance(expr, tree.Scan) else expr.items[-1]
    return expr


def _is_statement(expr: tree.Expr) -> bool:
    """Whether every way through an expression ends in a loop or a jump, or an arm's call."""
    last = _last(expr)
    if isinstance(last, tree.If | tree.Case):
        arms = passed_on(last)
        return all(_is_statement(each) or isinstance(_last(each), tree.Call) for each in arms)
    return isinstance(last, tree.LOOPS) or type(last) in _LEAVING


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


def exact_product(target: HoverTarget, expr: tree.Expr, found: ResultSequence) -> str | None:
    """Explain an exact count as the product of its causes' counts, as in `2 × 4`."""
    total = found.shape.most
    if not total or found.shape.least != total or isinstance(expr, tree.Limitation):
        return None
    found_causes = list(causes(target, expr))
    if not 2 <= len(found_causes) <= MOST:
        return None
    sizes = [_size(target, node, count) for node, count in found_causes]
    if prod(sizes) != total:
        return None
    names = series([quote(node) for node, _ in found_causes])
    return f"{' × '.join(map(str, sizes))}, for each combination of the results of {names}"


def _size(target: HoverTarget, node: tree.Expr, count: Count) -> int:
    """The exact number of results that a cause has, or 0 if that is not known."""
    if count.least != count.most and all(target.count(each) == ONE for each in operands(node)):
        shape = sequence(target, node).shape
        return shape.least if shape.least == shape.most else 0
    return int(count.least) if count.least == count.most != inf else 0


def structural(target: HoverTarget, expr: tree.Expr) -> str | None:
    """The explanation for a control structure. None for any other expression."""
    match expr:
        case tree.Alternation(left=left, right=right):
            if (target.count(left), target.count(right)) == (MAYBE, NEVER):
                return f"if {quote(left)} fails, {outcome_phrase(right, NEVER)}"
            return _alternatives(target, expr)
        case tree.RepeatedAlternation(operand=operand):
            if target.count(operand).least and target.count(operand).ends:
                return f"{quote(operand)} cannot fail, so it is evaluated again for ever"
            return f"{quote(operand)} {has(target.count(operand))}, and only failure ends `|`"
        case tree.Limitation(operand=operand, limit=limit):
            each = "each result of " if target.count(limit).most > 1 else ""
            return (
                f"{quote(operand)} {has(target.count(operand))}, cut short at {each}{quote(limit)}"
            )
        case tree.Not(operand=operand):
            count = target.count(operand)
            return f"{quote(operand)} {has(count)}, and `not` succeeds only when it fails"
        case tree.Compound(items=items):
            if stuck := next((each for each in items if target.count(each) == NEVER), None):
                return outcome_phrase(stuck, NEVER)
            if isinstance(last := items[-1], tree.Empty):
                return "only the last expression counts, and an omitted one is the null value"
            return (
                f"only the last expression counts, and {outcome_phrase(last, target.count(last))}"
            )
        case tree.If():
            test = target.count(expr.condition)
            if not test.most:
                notes = [f"{quote(expr.condition)} {has(test)}"]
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
    if type(expr) in _LEAVING and target.count(expr) == NEVER:
        return f"{_NORMAL}: it {_LEAVING[type(expr)]}, so nothing comes back here"
    return None


def _alternatives(target: HoverTarget, expr: tree.Expr) -> str:
    arms = []
    while isinstance(expr, tree.Alternation):
        if not target.count(expr.left).ends and target.count(expr.left).most:
            return f"{quote(expr.left)} never runs out, so what follows `|` is never reached"
        arms.append(expr.left)
        expr = expr.right
    terms = [_term(target.count(each)) for each in (*arms, expr)]
    shown = terms if len(terms) <= 2 * MOST else [*terms[:MOST], "…", terms[-1]]
    return f"{' + '.join(shown)}, from each alternative in turn"


def _arms(target: HoverTarget, bodies: list[tree.Expr], gaps: list[str]) -> str:
    """Explain an `if` or `case` by the notes in `gaps`, and by the counts of its arms."""
    is_live = target.reaches(target.expr)
    bodies = [each for each in bodies if target.reaches(each) or not is_live]
    unusual = [each for each in bodies if target.count(each) != ONE]
    told = [outcome_phrase(each, target.count(each)) for each in unusual[: MOST - len(gaps)]]
    if target.count(target.expr) == FAILS and _is_statement(target.expr):
        return f"{_NORMAL}: {'; '.join([*told, *gaps])}"
    return "; ".join([*gaps, *told]) or "whichever arm is chosen has exactly 1 result"


def _loop(target: HoverTarget, loop: tree.Expr) -> str:
    count = target.count(loop)
    if exit_ := next(breaks(loop), None):
        ends = f". It has none if it ends because {_ending(loop)}, which is normal"
        start = f"a loop's results are those of its `break`, such as {target.cite(exit_)}"
        return start + ends if count.can_fail and not isinstance(loop, tree.Repeat) else start
    if isinstance(loop, tree.Suspend) and target.count(loop.value).most:
        if count == NEVER:
            return f"{quote(loop.value)} never runs out, so the caller can always have another"
        is_bare = isinstance(loop.value, tree.Empty)
        given = "null" if is_bare else f"each result of {quote(loop.value)}"
        return (
            f"{_NORMAL}. `suspend` gives {given} to the caller, so it has no result here. "
            "When there are no more, the procedure goes on after it"
        )
    if count == NEVER:
        return "the loop has no `break`, and never runs out"
    return (
        f"{_NORMAL}. A loop with no `break` has no result of its own, and this one is done when "
        f"{_ending(loop)}"
    )


def _ending(loop: tree.Expr) -> str:
    """What ends a loop, other than `break`."""
    match loop:
        case tree.Every(generator=clause) | tree.Suspend(value=clause):
            return f"{quote(clause)} has no more results"
        case tree.While(condition=clause):
            return f"{quote(clause)} fails"
        case tree.Until(condition=clause):
            return f"{quote(clause)} succeeds"
    return "control leaves it"
