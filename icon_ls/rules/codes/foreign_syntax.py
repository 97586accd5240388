"""Another language's syntax that is legal Icon, with another meaning and no certain error."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.conditions import is_tested
from icon_ls.rules.model import Finding, Rule, replacing
from icon_ls.rules.quick_fixes import rewriting
from icon_ls.rules.view import ProcedureView, quote
from icon_runtime.analysis.domain.typesets import NUMBER
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.analysis.transfer.operations import COMPARISONS
from icon_runtime.syntax import tree
from icon_runtime.syntax.habits import AND_MESSAGE
from icon_runtime.syntax.tokens import KEYWORDS

_WRITERS = ("write", "writes", "stop")


def check(view: ProcedureView) -> Iterator[Finding]:
    for node in view.reachable(tree.Binary):
        if node.op == "||" and _joins_tests(view, node):
            message = "`||` joins strings; `a | b` succeeds if either does"
            yield _changing(view, node, "|", message)._replace(misread=node.span)
        elif (
            node.op == "**" and view.is_only(node.right, NUMBER) and view.types(node.left) & NUMBER
        ):
            yield _changing(view, node, "^", "`**` is the intersection of sets; a power is `^`")
        elif node.op == "/" and node.mark.source.text.startswith("//", node.mark.start):
            yield _double_slash(node)
        elif is_step(node):
            meant = f"{node.op[0]}:= 1"
            message = (
                f"Icon has no postfix `{node.op}`, so this is a set operation with the next line; "
                f"write `{meant}`"
            )
            yield _changing(view, node, " " + meant, message)._replace(misread=node.span)
    yield from _prefix_steps(view)
    for keyword in view.reachable(tree.Keyword):
        # `a && y` is `a & &y`. Where the name is no keyword, the parser reports it.
        span = keyword.span
        if keyword.name in KEYWORDS and span.source.text.startswith("&& ", span.start - 1):
            yield Finding(span, AND_MESSAGE, replacing("Change to `&`", span.part(0, 1), ""))
    for literal in view.reachable(tree.CsetLiteral):
        if _is_garbled_text(view, literal):
            message = (
                f"single quotes make a cset, so {quote(literal)} has its characters sorted, and "
                "each only once; a string has double quotes"
            )
            text = literal.span.text[1:-1]
            fixes = () if '"' in text else rewriting(view, literal, f'"{text}"')
            yield Finding(literal.span, message, fixes)
    yield from _braces(view)


def is_step(node: tree.Binary) -> bool:
    """Whether an operation is `i++` at the end of a line, with the next line as its operand."""
    if node.op not in ("++", "--") or node.left.span.end != node.mark.start:
        return False
    text = node.span.source.text
    before = text[text.rfind("\n", 0, node.span.start) + 1 : node.span.start].split()
    is_statement = not before or before[-1] in ("then", "else", "do")
    is_wrapped = "\n" in text[node.mark.end : node.right.span.start]
    return (
        is_statement
        and is_wrapped
        and isinstance(node.left, tree.Name | tree.Field | tree.Subscript)
    )


def _changing(view: ProcedureView, node: tree.Binary, text: str, message: str) -> Finding:
    fixes = replacing(f"Change to `{text.strip()}`", node.mark, text)
    return Finding(node.mark, message, fixes if node.mark.text == node.op else ())


def _is_comparison(node: tree.Node) -> bool:
    return isinstance(node, tree.Binary) and node.op in COMPARISONS


def _joins_tests(view: ProcedureView, node: tree.Binary) -> bool:
    """`(a < b) || (c < d)` as a test, or `a < b || c < d`, which is `a < (b || c) < d`."""
    if _is_comparison(unwrapped(node.left)) and _is_comparison(unwrapped(node.right)):
        return is_tested(view, node)
    inner = view.parents[node]
    if not (isinstance(inner, tree.Binary) and inner.op in COMPARISONS and inner.right is node):
        return False
    outer = view.parents[inner]
    if not (isinstance(outer, tree.Binary) and outer.op in COMPARISONS):
        return False
    return (
        isinstance(node.left, tree.NumberLiteral)
        or is_tested(view, outer)
        or _is_comparison(view.parents[outer])
    )


def _prefix_steps(view: ProcedureView) -> Iterator[Finding]:
    for node in view.reachable(tree.Unary):
        inner = node.operand
        if not (node.op in "+-" and isinstance(inner, tree.Unary) and inner.op == node.op):
            continue
        if (
            isinstance(inner.operand, tree.Name)
            and node.span.text == 2 * node.op + inner.operand.name
        ):
            meant = f"{inner.operand.name} {node.op}:= 1"
            message = f"`{2 * node.op}` is two signs, and changes nothing; write `{meant}`"
            is_statement = view.is_discarded(node)
            fixes = rewriting(view, node, meant if is_statement else f"({meant})")
            yield Finding(node.span, message, fixes)


def _is_garbled_text(view: ProcedureView, literal: tree.CsetLiteral) -> bool:
    """Whether a cset is used as a string, and converts to other text than was written."""
    if "".join(sorted(set(literal.value))) == literal.value or view.has_macro(literal):
        return False
    parent = view.parents[literal]
    if isinstance(parent, tree.Binary | tree.Augmented):
        return parent.op in ("||", "==", "~==")
    return view.builtin_name(parent) in _WRITERS


def is_loop_body(view: ProcedureView, call: tree.Node) -> bool:
    """Whether a node is the `c { x }` of `while c { x }`: a call, in a loop with no body."""
    if not isinstance(call, tree.BraceCall) or view.callee(call) or len(call.arguments) != 1:
        return False
    loop = next((p for p, _ in view.ancestors(call) if isinstance(p, tree.LOOPS)), None)
    if not isinstance(loop, tree.While | tree.Until | tree.Every) or loop.body:
        return False
    return loop.span.end == call.span.end and call.callee.span.end < call.mark.start


def _braces(view: ProcedureView) -> Iterator[Finding]:
    for call in view.reachable(tree.BraceCall):
        if is_loop_body(view, call):
            message = f"expected `do` before `{{`; without it, this calls {quote(call.callee)}"
            fixes = replacing("Insert `do`", call.mark.part(0, 0), "do ")
            yield Finding(call.mark, message, fixes, misread=call.span)
    for block in view.reachable(tree.Compound):
        if block.span.text == "{}" and isinstance(view.parents[block], tree.Assignment):
            message = "`{}` is an empty block, whose value is null; a new table is `table()`"
            yield Finding(block.span, message, rewriting(view, block, "table()"))


def _double_slash(node: tree.Binary) -> Finding:
    """`a // b`, which is `a / (/b)`."""
    start = node.mark.start - node.span.start
    span = node.span.part(start, start + 2)
    message = "Icon has no `//`: `/` on integers gives an integer, and a comment starts with `#`"
    fixes = (*replacing("Change to `/`", span, "/"), *replacing("Make it a comment", span, "#"))
    return Finding(span, message, fixes, misread=node.span)


RULE = Rule(
    "foreign-syntax",
    "Another language's syntax, which means something else in Icon",
    "Some [habits from other languages](diagnostics.md#habits-from-other-languages) are legal "
    "Icon, and silently do something else: `||` between tests, `**` on numbers, `++i`, `i++` at "
    "the end of a line, `&&` before a keyword's name, text in single quotes, `a // b`, "
    "`t := {}` and `while c { … }`.",
    wrong="""
procedure is_outside(n)
   if n < 1 || n > 9 then return
end
""",
    right="""
procedure is_outside(n)
   if n < 1 | n > 9 then return
end
""",
    check=check,
    fix="Writes it in Icon.",
)
