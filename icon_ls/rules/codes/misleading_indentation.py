"""A statement that is indented as if it were part of the loop or `if` above it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from icon_ls.rules.codes.stray_operator import stray_operator
from icon_ls.rules.model import Finding, Fix, Replacement, Rule
from icon_ls.rules.quick_fixes import indentation, relative_span
from icon_ls.rules.view import ProcedureView
from icon_runtime.syntax import tree

_CONTROLS = (tree.If, tree.While, tree.Until, tree.Every, tree.Repeat)
_REST_OF_LINE = re.compile(r"[ \t]*;?[ \t]*(?:#.*)?(?=\n)")
_DIRECTIVE = re.compile(r"^(?:[ \t]*\$|#line\b)", re.MULTILINE)
"""The lines on the two sides of a directive may have been laid out apart."""
_OPENING_WORD = re.compile(r"\b(?:then|else|do|repeat)(?=(?:[ \t]*(?:#.*)?\n)+[ \t]*\Z)")


def check(view: ProcedureView) -> Iterator[Finding]:
    for items in view.statement_lists():
        for index, statement in enumerate(items[:-1]):
            if isinstance(statement, _CONTROLS) and (found := _of_control(view, items, index)):
                yield found


def _margin(node: tree.Expr) -> str | None:
    """The white space before a node, or None if it does not start its line."""
    text, start = node.span.source.text, node.span.start
    before = text[text.rfind("\n", 0, start) + 1 : start]
    return None if before.strip() or isinstance(node, tree.Empty | tree.Broken) else before


def _is_deeper(inner: str | None, outer: str | None) -> bool:
    """Whether one margin is wider than another, with tabs of any usual width."""
    if inner is None or outer is None:
        return False
    return all(len(inner.expandtabs(size)) > len(outer.expandtabs(size)) for size in (4, 8))


def _last_body(control: tree.Expr) -> tree.Expr | None:
    if isinstance(control, tree.If):
        return control.otherwise or control.then
    return control.body if isinstance(control, tree.LOOPS) else None


def _of_control(view: ProcedureView, items: Sequence[tree.Expr], index: int) -> Finding | None:
    statement = items[index]
    rest = (items[i] for i in range(index + 1, len(items)))
    following = (each for each in rest if not isinstance(each, tree.Empty))
    first = next(following, None)
    if first is None or not _is_deeper(margin := _margin(first), _margin(statement)):
        return None
    if index and _margin(items[index - 1]) == margin and _margin(items[0]) in (margin, None):
        # The control structure is the line that is out of place.
        return None
    between = statement.span.source.text[statement.span.end : first.span.start]
    if first.span.source is not statement.span.source or _DIRECTIVE.search(between):
        return None
    if view.has_macro(first.span.part(0, 1)) or stray_operator(view, statement, first):
        return None
    strays = [first, *takewhile(lambda each: _margin(each) == margin, following)]
    control = statement
    while (body := _last_body(control)) and _margin(body) != margin:
        if not isinstance(body, _CONTROLS):
            return None
        control = body
    if isinstance(body, tree.Compound) or re.search(r"\n\s*\n", between):
        return None
    if body is None and re.search(r"\n\s*#", between):
        # The comment heads a new part, and the loop needs no body.
        return None
    word = control.mark.text
    if body is None:
        reason = "that has no `do`"
    else:
        reason = "only the first expression is, unless braces group them"
    message = f"this is indented as if it were in the `{word}` above, but {reason}"
    place = first.span.part(0, len(first.span.text.partition("\n")[0]))
    return Finding(place, message, _fixes(view, control, body, strays[-1]))


def _fixes(
    view: ProcedureView, control: tree.Expr, body: tree.Expr | None, last: tree.Expr
) -> tuple[Fix, ...]:
    """Put braces around the body and the statements that are indented like it."""
    text = control.span.source.text
    rest = _REST_OF_LINE.match(text, last.span.end)
    if body is None:
        is_open = ";" not in text[control.span.end : text.index("\n", control.span.end)]
        opening = Replacement(control.span.after(), " do {") if is_open else None
    elif word := _OPENING_WORD.search(text, control.span.start, body.span.start):
        opening = Replacement(relative_span(view.procedure, word.end(), word.end()), " {")
    else:
        opening = None
    if not (rest and opening) or control.span.source is not view.procedure.span.source:
        return ()
    end = relative_span(view.procedure, rest.end(), rest.end())
    closing = Replacement(end, f"\n{indentation(last.span)}}}")
    return (Fix(f"Put it in the `{control.mark.text}`, with braces", (opening, closing)),)


RULE = Rule(
    "misleading-indentation",
    "A statement that is indented as if it were in the loop or `if` above",
    "Indentation means nothing to Icon. `do`, `then` and `else` take one expression, so a second "
    "line runs after the loop, or whatever the test gave. A loop with no `do` has no body. "
    "A statement that a blank line sets apart is not reported.",
    wrong="""
procedure count(n)
   while n > 0 do
      write(n)
      n -:= 1
end
""",
    right="""
procedure count(n)
   while n > 0 do {
      write(n)
      n -:= 1
      }
end
""",
    check=check,
    fix="Puts braces around the statements that are indented alike.",
)
