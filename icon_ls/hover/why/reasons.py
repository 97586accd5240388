"""Assembles the "Why" paragraph, for an expression, a heading or a declared variable."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from icon_ls.hover.sequences import ResultSequence
from icon_ls.hover.target import HoverTarget
from icon_ls.hover.variables import Use
from icon_ls.hover.view import ProcedureView, quote
from icon_ls.hover.why.calls import CallTracer
from icon_ls.hover.why.causes import causes, has, is_operation
from icon_ls.hover.why.control import MOST, exact_product, outcome_phrase, structural
from icon_ls.hover.why.nulls import explain_null, explain_null_parameter
from icon_ls.hover.why.operations import failure_of
from icon_ls.text.markdown import code, plain_text
from icon_ls.text.wording import series
from icon_runtime.analysis.domain.counts import FAILS, MAYBE, NEVER, Count
from icon_runtime.analysis.domain.typesets import NULL
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.analysis.structure.roles import Role, operands, role
from icon_runtime.program.model import Symbol
from icon_runtime.syntax import tree

_ROOM = 420
"""No further sentence is added to an explanation that has this many visible characters."""
_PLAIN = "nothing in it can fail or generate"
_NULL_READS = 3
"""How many reads of a variable are tried, to explain a null at its declaration."""


def reason(target: HoverTarget, found: ResultSequence) -> list[str]:
    """The paragraph for an expression, or none if there is nothing to explain."""
    expr = unwrapped(target.expr)
    while isinstance(expr, tree.Compound) and len(expr.items) == 1:
        expr = unwrapped(expr.items[0])
    if product := exact_product(target, expr, found):
        return _paragraph([product])
    calls = CallTracer()
    sentences = _fitting(_shape(target, expr, found, calls))
    if sentences and found.counted:
        sentences.append("the count is from evaluation")
    is_statement = isinstance(expr, tree.If | tree.Case | tree.Compound) and role(
        target.path[-2], target.expr
    ) in (Role.STATEMENT, Role.PASSED)
    if found.results is None and not is_statement:
        is_test = isinstance(expr, tree.Unary) and expr.op == "\\"
        traced = operands(expr)[0] if is_test else target.assignment or expr
        # A long explanation of the shape leaves room only for the first step of the null's.
        room = _ROOM if sum(map(_size, sentences)) < _ROOM // 2 else 1
        nulls = _fitting(explain_null(target, traced, calls), room)
        sentences = nulls if nulls and sentences == [_PLAIN] else sentences + nulls
    return _paragraph(sentences)


def call_reason(view: ProcedureView) -> list[str]:
    """The paragraph for a procedure's heading."""
    calls, count = CallTracer(), view.summary.count
    generation = calls.generation(view) if count.most > 1 else ()
    return _paragraph(_fitting(chain(generation, calls.failure(view) if count.can_fail else ())))


def parameter_reason(view: ProcedureView, parameter: Symbol) -> list[str]:
    """The paragraph for a parameter that may be null on entry."""
    return _paragraph(_fitting(explain_null_parameter(view, parameter, CallTracer())))


def variable_reason(uses: list[Use]) -> list[str]:
    """The paragraph for a declared variable: why it may be null at one of its uses."""
    for use in islice((each for each in uses if each.types & NULL), _NULL_READS):
        if sentences := _fitting(explain_null(use.view, use.assignment or use.name, CallTracer())):
            start = [] if use.assignment else [f"it can be null at {use.view.link(use.name)}"]
            return _paragraph(start + sentences)
    return []


def _size(sentence: str) -> int:
    return len(plain_text(sentence))


def _fitting(sentences: Iterable[str], room: int = _ROOM) -> list[str]:
    """The first distinct sentences. The others are never worked out."""
    found: list[str] = []
    size = 0
    for sentence in sentences:
        if sentence not in found:
            found.append(sentence)
            size += _size(sentence)
        if size >= room:
            break
    return found


def _paragraph(sentences: list[str]) -> list[str]:
    later = (each[0].upper() + each[1:] for each in sentences[1:])
    return [f"Why: {'. '.join([sentences[0], *later])}."] if sentences else []


def _shape(
    target: HoverTarget, expr: tree.Expr, found: ResultSequence, calls: CallTracer
) -> Iterator[str]:
    """Sentences on the expression itself, and then on the procedures that it calls."""
    if not (why := structural(target, expr)):
        yield from _operational(target, expr, found, calls)
        return
    yield why
    if found.shape.generates:
        yield from calls.generation_in(target, expr)
    if isinstance(expr, tree.While):
        yield from calls.failure_in(target, expr.condition)
    elif isinstance(expr, tree.Alternation):
        yield from calls.failure_in(target, expr.left, most=1)
    if found.shape.can_fail:
        yield from calls.failure_in(target, expr)


def _operational(
    target: HoverTarget, expr: tree.Expr, found: ResultSequence, calls: CallTracer
) -> Iterator[str]:
    """Explain an operator or a call by listing its causes."""
    listed = list(causes(target, expr))
    if not listed:
        if operands(expr):
            yield _PLAIN
        return
    # Causes after one that has no results are never evaluated, so leave them out.
    last = next((i for i, (_, count) in enumerate(listed) if not count.most), len(listed))
    listed = listed[: last + 1]
    is_black_hole = target.count(expr) == NEVER and any(c.most and not c.ends for _, c in listed)
    clauses: list[str] = []
    details: list[Iterator[str]] = []
    for node, count in listed:
        deeper = _deeper(target, node, count, calls, found.shape.can_fail)
        first = next(deeper, None) if len(details) < MOST else None
        if first:
            details.append(chain([first], deeper))
        if not (first and target.callee(node)) or is_black_hole:
            clauses.append(_cause(target, node, count))
    told = [each if n == 1 else f"{each} ({n} times)" for each, n in Counter(clauses).items()]
    if line := "; ".join(told if len(told) <= MOST else [*told[: MOST - 1], "…", told[-1]]):
        yield line + (", so it is resumed for ever: a black hole" if is_black_hole else "")
    yield from chain(*details)


def _deeper(
    view: ProcedureView, node: tree.Expr, count: Count, calls: CallTracer, may_fail: bool
) -> Iterator[str]:
    """Follows one cause into the procedures that it calls, or into a control structure."""
    if not isinstance(node, tree.CALLS):
        if not is_operation(node):
            yield from calls.generation_in(view, node)
            if may_fail:
                yield from calls.failure_in(view, node)
        return
    for callee in filter(None, map(view.of, view.callees(node))):
        if count.most > 1 and callee.summary.count.most > 1:
            yield from calls.generation(callee)
        if count.can_fail and may_fail and callee.summary.count.can_fail:
            yield from calls.failure(callee)


def _cause(view: ProcedureView, node: tree.Expr, count: Count) -> str:
    """A clause that describes one cause."""
    if count.can_fail and (failure := failure_of(view, node)):
        if count == FAILS:
            return f"{failure.subject} always fails here, as {failure.condition}"
        generates = "can generate, and " if count.most > 1 else ""
        return f"{failure.subject} {generates}fails if {failure.condition}"
    symbol = view.callee(node)
    is_built_in = is_operation(node) and not (symbol and symbol.kind == "procedure")
    if is_built_in and view.analysis.errors_as_failure and count == MAYBE:
        return "the program sets `&error`, so an error here can become failure"
    if symbol:
        return f"{code(symbol.name)} {has(count)}"
    if isinstance(node, tree.CALLS):
        if names := view.callees(node):
            shown = [*map(code, names[:MOST]), *(["others"] if names[MOST:] else [])]
            return f"{quote(node.callee)} holds {series(shown, 'or')}, so the call {has(count)}"
        if count.most > 1:
            return f"{quote(node.callee)} may be any procedure, so it can fail or generate"
    return outcome_phrase(node, count)
