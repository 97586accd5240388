"""Statements that follow one which never completes, such as `return` or `stop()`."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.codes.black_hole import black_holes
from icon_ls.rules.codes.stray_operator import stray_operator
from icon_ls.rules.model import Finding, Fix, Replacement, Rule, replacing
from icon_ls.rules.quick_fixes import removal_span
from icon_ls.rules.view import ProcedureView, quote
from icon_runtime.analysis.domain import counts
from icon_runtime.syntax import tree

_EXITS = (tree.Return, tree.Fail, tree.Break, tree.Next)


def check(view: ProcedureView) -> Iterator[Finding]:
    for items in view.statement_lists():
        for index, last in enumerate(items):
            if isinstance(last, tree.Broken) and index + 1 < len(items):
                # The next statement may have been meant as part of the unparsable one.
                if view.count(items[index + 1]) == counts.NEVER:
                    break
            elif last in view.facts.results and view.count(last) == counts.NEVER:
                dead = [each for each in items[index + 1 :] if not isinstance(each, tree.Empty)]
                if dead and not _explained_elsewhere(view, last, dead[0]):
                    yield _finding(view, last, dead)
                break


def _explained_elsewhere(view: ProcedureView, last: tree.Expr, dead: tree.Expr) -> bool:
    """Whether the dead code is due to a syntax error, a macro, or another rule's finding."""
    if isinstance(dead, tree.Broken) or stray_operator(view, last, dead):
        return True
    if isinstance(last, tree.While) and view.count(last.condition).most > 1:
        # `while-restarts-generator` covers this loop.
        return True
    parts = set(tree.walk(last))
    configured = view.depends_on_configuration(last) and not isinstance(
        last, tree.Return | tree.Call
    )
    return configured or any(hole in parts for hole, _ in black_holes(view))


def _finding(view: ProcedureView, last: tree.Expr, dead: list[tree.Expr]) -> Finding:
    span = dead[0].span.through(dead[-1].span)
    between = span.source.text[last.span.end : span.start]
    fixes: tuple[Fix, ...] = ()
    if span.source is view.procedure.span.source and "\n$" not in span.text.replace(" ", ""):
        gone = removal_span(view.procedure, span.start, span.end)
        fixes = replacing("Remove the unreachable code", gone, "")
    if isinstance(last, tree.Return) and isinstance(last.value, tree.Empty) and not _is_exit(dead):
        if between.isspace() and len(dead) == 1:
            gap = last.span.after().through(span.part(0, 0))
            fixes = (Fix("Return this expression", (Replacement(gap, " "),)), *fixes)
        reason = "a line break after `return` ends it, and it returns the null value"
    elif isinstance(last, _EXITS):
        reason = f"`{type(last).__name__.lower()}` comes before it"
    elif isinstance(last, tree.LOOPS):
        reason = "the loop before it has no `break`, and never runs out"
    elif isinstance(last, tree.Call):
        reason = f"{quote(last)} never returns"
    else:
        reason = "control never comes out at the end of the expression before it"
    # A lone exit is defensive, and code after a directive may be for another system.
    returns = isinstance(last, tree.LOOPS) and [*map(type, dead)] == [tree.Return]
    asserts = len(dead) == 1 and view.builtin_name(dead[0]) == "runerr"
    # A bare `return` with a comment or a blank line after it turns off the rest.
    is_bare = isinstance(last, tree.Return) and isinstance(last.value, tree.Empty)
    switched_off = is_bare and len(dead) > 1 and ("#" in between or between.count("\n") > 1)
    harmless = _is_exit(dead) or returns or asserts or switched_off or "$" in between
    message = f"this is never evaluated: {reason}"
    cause = None if isinstance(last, _EXITS) else last
    return Finding(span, message, fixes, "hint" if harmless else None, cause=cause)


def _is_exit(dead: list[tree.Expr]) -> bool:
    """Whether the dead code is a single `fail`, `next`, or bare `return` or `break`."""
    match dead:
        case [tree.Fail() | tree.Next()]:
            return True
        case [tree.Return(value=value) | tree.Break(value=value)]:
            return isinstance(value, tree.Empty)
    return False


RULE = Rule(
    "unreachable",
    "Code after `return`, `stop`, `break` and the like",
    "Control never comes back from `return`, `fail`, `break`, `next`, `stop`, `exit` or `runerr`, "
    "from a procedure that always ends in one of the last three, or from a loop with no way out. "
    "A lone `fail`, `return` or `runerr` after one of those is only a hint, as is code that a "
    "bare `return` and a blank line or a comment turn off.",
    wrong="""
procedure finish(log)
   stop("giving up")
   close(log)
end
""",
    right="""
procedure finish(log)
   close(log)
   stop("giving up")
end
""",
    check=check,
    fix="Removes the code, or joins it to a bare `return` on the line above.",
    unnecessary=True,
)
