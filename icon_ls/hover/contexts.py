"""The "Context" paragraph: what resumes or bounds an expression, and what its failure causes."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.hover.target import HoverTarget
from icon_ls.hover.view import quote
from icon_ls.text.markdown import code
from icon_runtime.analysis import Shape
from icon_runtime.analysis.structure.roles import Role, operands, role
from icon_runtime.analysis.transfer.operations import COMPARISONS
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.syntax import tree

_Step = tuple[tree.Node, tree.Node, Role]
"""A parent, its child, and the role that the child has in the parent."""
_INSIDE = (Role.OPERAND, Role.GUARD, Role.PASSED)


def context(target: HoverTarget, shape: Shape) -> str | None:
    """Markdown sentences to follow "Context: ". None if the expression never returns."""
    if not shape.returns:
        return None
    steps = list(_steps(target))
    sentences = [_resumption(target, steps, shape)] if shape.most != 0 else []
    if shape.can_fail:
        event = "is done" if isinstance(target.expr, tree.LOOPS) else "fails"
        start = "If it fails" if sentences else f"when it {event}"
        sentences.append(f"{start}, {_failure(target, steps)}")
    return ". ".join(sentences) + "."


def _steps(target: HoverTarget) -> Iterator[_Step]:
    """The steps from the expression up to the first ancestor that bounds or drives it."""
    path = target.path
    loops_to_leave = 0
    for index in range(len(path) - 1, 0, -1):
        parent, child = path[index - 1], path[index]
        used = role(parent, child)
        if used is Role.BREAK:
            loops_to_leave += 1
        elif loops_to_leave and index > 1:
            loops_to_leave -= isinstance(parent, tree.LOOPS)
        else:
            yield parent, child, used
            if used not in _INSIDE or (
                isinstance(parent, tree.CaseClause) and used is Role.OPERAND
            ):
                return


def _word(target: HoverTarget, node: tree.Node) -> str:
    """A control structure's reserved word, with its line if that is not the hovered line."""
    word = code(type(node).__name__.lower())
    line = node.span.line
    return word if line == target.expr.span.line else f"{word} on line {line}"


def _sibling_operands(
    parent: tree.Node, child: tree.Node
) -> tuple[list[tree.Expr], list[tree.Expr]]:
    """The operands that are evaluated before a child, and after it."""
    if isinstance(parent, tree.Limitation):
        parts = [parent.limit, parent.operand]
    else:
        parts = operands(parent) if isinstance(parent, tree.Expr) else []
    index = next((i for i, each in enumerate(parts) if each is child), 0)
    return parts[:index], parts[index + 1 :]


def _resumption(target: HoverTarget, steps: list[_Step], shape: Shape) -> str:
    """The sentence that says what resumes the expression, or where it is bounded."""
    resumers, limit = [], ""
    undoes = _reversible_operation(target)
    for parent, child, used in steps:
        if isinstance(parent, tree.Limitation) and used is Role.PASSED and not limit:
            limit = f", up to the limit {quote(parent.limit)}"
        if used not in (Role.OPERAND, Role.GUARD) or not isinstance(parent, tree.Expr):
            continue
        if not (shape.generates or undoes):
            continue
        for later in _sibling_operands(parent, child)[1]:
            if not target.count(later).ends:
                return f"never resumed, as {quote(later)}, which comes after it, never runs out"
            if target.count(later).can_fail:
                resumers.append(_failing(later))
        if target.own_count(parent).can_fail:
            resumers.append(_failing(parent))
    parent, child, used = steps[-1]
    by = resumers[:1]
    if driver := _driver(target, parent, used):
        by.append(driver)
    if by:
        undoing = f", and resumption undoes {quote(undoes)}" if undoes else ""
        return f"resumed by {', and by '.join(by)}{limit}{undoing}"
    consequence = ", so only the first result is used" if shape.generates else ""
    return f"bounded {_boundary(target, parent, used)}{consequence}"


def _reversible_operation(target: HoverTarget) -> tree.Expr | None:
    """An operation in the expression whose effect is undone on resumption, if any."""
    pending = [target.expr]
    while pending:
        expr = pending.pop()
        symbol = target.callee(expr)
        if symbol and symbol.kind == "function" and FUNCTIONS[symbol.name].reversible:
            return expr
        if isinstance(expr, tree.Assignment) and expr.op in ("<-", "<->"):
            return expr
        if isinstance(expr, tree.Unary) and expr.op == "=":
            return expr
        if not isinstance(expr, tree.Limitation | tree.Scan):
            pending += operands(expr)
    return None


def _failing(expr: tree.Expr) -> str:
    is_test = isinstance(expr, tree.Binary | tree.Augmented) and expr.op in COMPARISONS
    return f"the failure of {'the comparison ' if is_test else ''}{quote(expr)}"


def _driver(target: HoverTarget, parent: tree.Node, used: Role) -> str | None:
    """Names the construct that resumes the expression for all its results, if there is one."""
    if used is Role.DRIVEN:
        return _word(target, parent)
    if isinstance(parent, tree.CaseClause):
        return "`case`, until a result matches"
    if used is not Role.GIVEN:
        return None
    if isinstance(parent, tree.Suspend):
        return f"{_word(target, parent)}, each time the caller wants another result"
    if isinstance(parent, tree.Capture):
        return "whatever invokes the captured expression with `!`"
    return "each activation of its co-expression"


def _boundary(target: HoverTarget, parent: tree.Node, used: Role) -> str:
    """The phrase that follows "bounded"."""
    if isinstance(parent, tree.Not | tree.Return):
        return f"by {_word(target, parent)}"
    if used is not Role.STATEMENT:
        return f"in the control clause of {_word(target, parent)}"
    return (
        f"in the body of {_word(target, parent)}"
        if isinstance(parent, tree.LOOPS)
        else "in a statement"
    )


def _failure(target: HoverTarget, steps: list[_Step]) -> str:
    """The clause that says what happens when the expression fails."""
    for parent, child, _ in steps:
        if isinstance(parent, tree.Alternation) and child is parent.left:
            return f"the alternative {quote(parent.right)} is tried"
        for earlier in reversed(_sibling_operands(parent, child)[0]):
            if target.count(earlier).most > 1:
                return f"{quote(earlier)} is resumed"
    parent, _, used = steps[-1]
    if used is Role.STATEMENT:
        skips = any(each in (Role.OPERAND, Role.GUARD) for _, _, each in steps)
        return "the rest of the statement is skipped" if skips else "control just goes on"
    match parent:
        case tree.If():
            return "the `else` arm is taken" if parent.otherwise else "the `if` fails"
        case tree.Until():
            return "the loop goes on"
        case tree.Not():
            return "the `not` succeeds"
        case tree.Return():
            return "the procedure fails"
        case tree.Suspend():
            return "the procedure goes on after the `suspend`"
        case tree.Case():
            return "the `case` fails"
        case tree.CaseClause():
            return "the next clause is tried"
        case tree.Create() | tree.Capture():
            return "so does the activation" if isinstance(parent, tree.Create) else "so does `!`"
    return "the loop ends"
