"""A value that is tested as if it could be false."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from icon_ls.rules.conditions import conditions, is_tested, terms
from icon_ls.rules.habits.methods import is_builtin
from icon_ls.rules.model import Finding, Fix, Replacement, Rule, enclosing
from icon_ls.rules.quick_fixes import literal_fixes, rewriting
from icon_ls.rules.view import ProcedureView, quote
from icon_runtime.analysis.domain.typesets import LIST, NULL, NUMBER, SET, STRING, TABLE
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.analysis.structure.roles import Role, role
from icon_runtime.analysis.transfer.operations import COMPARISONS
from icon_runtime.syntax import tree

_LITERALS = (tree.NumberLiteral, tree.StringLiteral, tree.CsetLiteral)
_ARITHMETIC = ("+", "-", "*", "/", "%")


class RealTest(NamedTuple):
    """Why a value is no test, and the fixes that make it one."""

    reason: str
    fixes: tuple[Fix, ...] = ()


def check(view: ProcedureView) -> Iterator[Finding]:
    for owner, condition in conditions(view):
        # A literal is on purpose in `while 1 do`, and in a benchmark.
        allows_literal = isinstance(owner, tree.While) or view.is_timed(owner)
        if not (allows_literal and isinstance(condition, _LITERALS)):
            yield from _of_condition(view, condition)
    for node in view.reachable(tree.Alternation):
        left = unwrapped(node.left)
        if _is_lookup(view, left) and view.decide_upwards(node, _takes_first):
            message = f"{_lookup_reason(left)}, so the alternative after it is never used"
            yield Finding(left.span, message, _null_test(view, left), cause=left)


def _of_condition(view: ProcedureView, condition: tree.Expr) -> Iterator[Finding]:
    pending = [condition]
    while pending:
        test = unwrapped(pending.pop())
        if isinstance(test, tree.Conjunction):
            pending += test.left, test.right
        elif isinstance(test, tree.Alternation):
            choices = terms(test, tree.Alternation)
            if found := _ungrouped(view, choices):
                yield found
            else:
                # A last `| 1` or `| &null` makes the test optional on purpose.
                pending += [e for e in choices if not isinstance(e, (*_LITERALS, tree.Keyword))]
        elif not view.has_macro(test) and (real := real_test(view, test)):
            message = f"this test cannot fail: {real.reason}"
            yield Finding(test.span, message, real.fixes, cause=test)


def real_test(view: ProcedureView, test: tree.Expr) -> RealTest | None:
    """What is wrong with a test that is only a value, or None.

    The form decides, not the analysis alone: `\\x` or a call that happens never to fail is a
    defensive test, and no mistake.
    """
    if _differs_from_either(test):
        assert isinstance(test, tree.Binary)
        edits = (*enclosing(test.span, "not (", ")"), Replacement(test.mark, test.op[1:]))
        fix = Fix(f"Change to `not (… {test.op[1:]} …)`", edits)
        reason = "any value differs from one of the alternatives"
        return RealTest(reason, literal_fixes(view, test, fix))
    count, text = view.count(test), test.span.text
    if count.can_fail or count.most != 1:
        return None
    match test:
        case tree.Subscript() if _is_lookup(view, test):
            meant = f"member({test.base.span.text}, {test.index.span.text})"
            fixes = rewriting(view, test, meant) if is_builtin(view, "member") else ()
            return RealTest(f"{_lookup_reason(test)}; `member` tests for a key", fixes)
        case tree.Assignment(op=":=") if _is_lookup(view, value := unwrapped(test.value)):
            real = RealTest(_lookup_reason(value), _null_test(view, value))
            return real if _is_whole(view, test) else None
        case tree.Assignment(op=":=") if isinstance(test.value, _LITERALS) and _is_whole(
            view, test
        ):
            return RealTest("`:=` assigns; `=` compares numbers, and `==` strings")
        case tree.Unary(op="*"):
            reason = f"{quote(test)} succeeds even if the size is 0"
            return RealTest(reason, _rewriting_test(view, test, f"{text} > 0"))
        case tree.Binary() if test.op in _ARITHMETIC:
            reason = f"{quote(test)} succeeds even if it is 0"
            return RealTest(reason, rewriting(view, test, f"{text} ~= 0"))
        case tree.Name() if view.is_implicit_local(test.name) and not view.assignments_to(text):
            # `never-assigned` reports it.
            return None
        case tree.Name() | tree.Field():
            reason = f"{quote(test)} succeeds whatever its value, even 0 or null"
            return RealTest(reason, _variable_test(view, test))
        case tree.NumberLiteral() | tree.StringLiteral() | tree.Keyword(name="null"):
            return RealTest(f"{quote(test)} is a value, and no value is false")
    return None


def _is_whole(view: ProcedureView, test: tree.Expr) -> bool:
    """Whether a test is a whole condition. As a term of one, an assignment is for its effect."""
    outer = next(p for p, _ in view.ancestors(test) if not isinstance(p, tree.Parentheses))
    return isinstance(outer, tree.If | tree.While | tree.Until)


def _variable_test(view: ProcedureView, test: tree.Expr) -> tuple[Fix, ...]:
    text = test.span.text
    if view.is_only(test, NUMBER):
        return _rewriting_test(view, test, f"{text} ~= 0")
    if view.is_only(test, STRING | LIST | SET | TABLE):
        return _rewriting_test(view, test, f"*{text} > 0")
    return rewriting(view, test, "\\" + text) if view.types(test) & NULL else ()


def _rewriting_test(view: ProcedureView, test: tree.Expr, text: str) -> tuple[Fix, ...]:
    """`not` binds more tightly than a comparison."""
    return rewriting(view, test, f"({text})" if isinstance(view.parents[test], tree.Not) else text)


def _is_lookup(view: ProcedureView, expr: tree.Expr) -> bool:
    """Whether an expression subscripts a table, and has exactly one result."""
    if not (isinstance(expr, tree.Subscript) and view.is_only(expr.base, TABLE)):
        return False
    return not view.count(expr).can_fail and view.count(expr).most == 1


def _lookup_reason(lookup: tree.Expr) -> str:
    return f"{quote(lookup)} gives the table's default value for a missing key"


def _null_test(view: ProcedureView, lookup: tree.Expr) -> tuple[Fix, ...]:
    """A fix that adds `\\`, if the table's default is known to be null."""
    assert isinstance(lookup, tree.Subscript)
    is_null = all(
        isinstance(each, tree.Call) and view.builtin_name(each) == "table" and not each.arguments
        for each in view.values_of(lookup.base)
    )
    return rewriting(view, lookup, "\\" + lookup.span.text) if is_null else ()


def _takes_first(view: ProcedureView, parent: tree.Node, child: tree.Node) -> bool | None:
    """Whether only an expression's first result is taken, as in `x := a | b`."""
    used = role(parent, child)
    if used not in (Role.OPERAND, Role.PASSED):
        return used in (Role.STATEMENT, Role.FIRST)
    return None if isinstance(parent, tree.Expr) and not _may_resume(view, parent) else False


def _may_resume(view: ProcedureView, operation: tree.Expr) -> bool:
    return view.count(operation).can_fail and not isinstance(operation, tree.If | tree.Compound)


def _differs_from_either(test: tree.Expr) -> bool:
    """Whether a test is `x ~== ("a" | "b")`."""
    if not (isinstance(test, tree.Binary) and test.op in ("~=", "~==", "~===")):
        return False
    choices = terms(unwrapped(test.right), tree.Alternation)
    values = {each.value for each in choices if isinstance(each, _LITERALS)}
    return len(values) == len(choices) > 1


def _ungrouped(view: ProcedureView, choices: list[tree.Expr]) -> Finding | None:
    """The finding for `c == "y" | "Y"`, where the alternatives belong to the comparison."""
    places = [index for index, each in enumerate(choices) if not _is_value(view, each)]
    if not places or len(places) == len(choices):
        return None
    first, last = choices[places[0]], choices[places[-1]]
    if places[-1] + 1 < len(choices) and isinstance(last, tree.Binary):
        test, bare = last, choices[places[-1] + 1]
        group = last.right.span.through(choices[-1].span)
    elif places[0] and isinstance(first, tree.Binary):
        test, bare = first, choices[0]
        group = bare.span.through(first.left.span)
    else:
        return None
    if test.op not in COMPARISONS:
        return None
    whole = test.span.through(group) if test.span.start < group.start else group.through(test.span)
    edits = [*enclosing(group, "(", ")")]
    title = "Put the alternatives in parentheses"
    if test.op.startswith("~"):
        # `c ~== ("y" | "Y")` cannot fail either.
        start, end = (group.start - whole.start, group.end - whole.start)
        text, mark = whole.text, test.mark.start - whole.start
        text = f"{text[:start]}({text[start:end]}){text[end:]}"
        mark += 0 if mark < start else 2
        edits = [Replacement(whole, f"not ({text[:mark]}{text[mark + 1 :]})")]
        title = "Test that it is none of the alternatives"
    message = (
        f"this test cannot fail: `{test.op}` binds more tightly than `|`, so {quote(bare)} is an "
        "alternative by itself, and always succeeds"
    )
    fixes = (Fix(title, tuple(edits)),) if test.mark.text == test.op else ()
    return Finding(whole, message, fixes, certain=True)


def _is_value(view: ProcedureView, expr: tree.Expr) -> bool:
    if isinstance(expr, tree.Unary) and expr.op == "-":
        expr = expr.operand
    return isinstance(expr, (*_LITERALS, tree.Name)) and is_tested(view, expr)


RULE = Rule(
    "cannot-fail",
    'A test that is only a value, such as `if *L` or `c == "y" | "Y"`',
    "A test succeeds if it has a result, whatever that is: 0, the empty string and the null value "
    "are not false. So a variable, a size, a sum or a table's subscript is no test, and nor is a "
    "bare alternative after a comparison. A test such as `\\x` or a call, which could fail with "
    "other data, is not reported, nor is `while 1`.",
    wrong="""
procedure agrees(answer)
   if answer == "y" | "Y" then return
end
""",
    right="""
procedure agrees(answer)
   if answer == ("y" | "Y") then return
end
""",
    check=check,
    check_program=check,
    fix="Groups the alternatives, or writes the test: `*L > 0`, `member(t, k)` or `\\x`.",
)
