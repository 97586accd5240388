"""Follows a null back through variables, calls and structures, to where it comes from."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from itertools import chain, islice

from icon_ls.hover.variables import uses
from icon_ls.hover.view import ProcedureView, called_views, quote
from icon_ls.hover.why.calls import CallTracer
from icon_ls.hover.why.local_nulls import Definition, null_definitions
from icon_ls.hover.why.stored_nulls import NullSource, stored_nulls
from icon_ls.text.markdown import code
from icon_ls.text.wording import plural, series
from icon_runtime.analysis.domain.typesets import NULL
from icon_runtime.analysis.structure.passing import origins, passed_on, targets
from icon_runtime.analysis.type_text import is_vague
from icon_runtime.program.model import DYNAMIC, Symbol
from icon_runtime.syntax import tree

_STEPS = 24
"""How many variables, calls and structures are looked into for one hover."""
_BRANCHES = 4
"""How many sources of each are tried."""
_LONGEST = 5
"""The middle of a longer chain is left out."""

_Chain = list[NullSource]


def explain_null(view: ProcedureView, expr: tree.Expr, calls: CallTracer) -> Iterator[str]:
    """Sentences on why an expression may be null. There are none if its type is unknown."""
    places = list(islice(_null_parts(view, expr), _BRANCHES))
    sources = chain.from_iterable(_sources(view, each) for each in places)
    return _sentences(_search(sources, set(places)), calls)


def explain_null_parameter(view: ProcedureView, symbol: Symbol, calls: CallTracer) -> Iterator[str]:
    """Sentences on why a parameter may be null on entry."""
    return _sentences(_search(_arguments(view, symbol), set()), calls)


def _search(sources: Iterator[NullSource], seen: set[tree.Expr]) -> _Chain:
    """The shortest chain back to an origin, by a breadth-first search, or else the first step.

    If some of `sources` are origins themselves, the answer is up to two of those.
    """
    first = list(islice(sources, _BRANCHES))
    if direct := [each for each in first if _is_origin(each)]:
        return direct[:2]
    pending = deque([each] for each in first)
    while pending and len(seen) < _STEPS:
        steps = pending.popleft()
        _, view, value, _ = steps[-1]
        for part in islice(_null_parts(view, value), _BRANCHES) if value else ():
            if part not in seen:
                seen.add(part)
                for source in islice(_sources(view, part), _BRANCHES):
                    if _is_origin(source):
                        return [*steps, source]
                    pending.append([*steps, source])
    return first[:1]


def _is_origin(source: NullSource) -> bool:
    """Whether a step needs no further explanation."""
    parts = _null_parts(source.view, source.value) if source.value else None
    return parts is None or any(isinstance(each, tree.Keyword | tree.Empty) for each in parts)


def _sentences(steps: _Chain, calls: CallTracer) -> Iterator[str]:
    if left_out := len(steps[_LONGEST:]):
        last = steps[-1]
        last = last._replace(sentence=f"{plural(left_out, 'step')} further back, {last.sentence}")
        steps = [*steps[: _LONGEST - 1], last]
    for step in steps:
        yield step.sentence
        if step.failing:
            yield from calls.failure_in(step.view, step.failing, 1, 1)


def _null_parts(view: ProcedureView, expr: tree.Expr) -> Iterator[tree.Expr]:
    """The names, calls and selections whose null may become the result of an expression."""
    types = view.types(expr)
    if not types & NULL or is_vague(types):
        return
    if isinstance(expr, tree.Assignment):
        yield from _null_parts(view, expr.value)
    elif isinstance(expr, tree.Unary) and expr.op == ".":
        yield from _null_parts(view, expr.operand)
    elif (inner := passed_on(expr)) and not view.callees(expr):
        for each in inner:
            yield from _null_parts(view, each)
    else:
        yield expr


def _sources(view: ProcedureView, expr: tree.Expr) -> Iterator[NullSource]:
    if not isinstance(expr, tree.Name):
        yield from _results(view, expr)
        yield from stored_nulls(view, expr)
    elif symbol := view.scope.symbols.get(expr.name):
        yield from _local(view, expr, symbol) if symbol.kind in DYNAMIC else _shared(view, symbol)


def _assigned(view: ProcedureView, name: str, assignment: tree.Expr) -> NullSource:
    value = None
    if isinstance(assignment, tree.Assignment):
        names = (each for each in origins(assignment.target) if isinstance(each, tree.Name))
        is_left = any(each.name == name for each in names)
        value = assignment.value if is_left else assignment.target
    return NullSource(f"{code(name)} can get null from {view.cite(assignment)}", view, value)


def _local(view: ProcedureView, use: tree.Name, symbol: Symbol) -> Iterator[NullSource]:
    name, is_parameter = code(symbol.name), symbol.kind == "parameter"
    on_entry = not is_parameter or bool(entry_types(view, symbol) & NULL)
    found = sorted(null_definitions(view, use, null_on_entry=on_entry), key=_position)
    entries = [each for each in found if not each.assignment]
    skipped = [each.skipped for each in entries if each.skipped]
    if is_parameter and entries:
        yield from _arguments(view, symbol)
    elif Definition(None) in entries:
        is_ever_assigned = any(_assignments(view, symbol))
        when = "it may not have been assigned yet" if is_ever_assigned else "nothing assigns to it"
        place = view.link(symbol.declaration or use)
        yield NullSource(f"the local {name} ({place}) starts as null, and {when}", view)
    for each in skipped[:1]:
        sentence = f"{name} stays null if the assignment {view.cite(each)} fails"
        yield NullSource(sentence, view, failing=each.value)
    for assignment in dict.fromkeys(each.assignment for each in found if each.assignment):
        yield _assigned(view, symbol.name, assignment)


def _position(definition: Definition) -> list[int]:
    """A sort key: the latest in the source comes first."""
    return [-node.span.start if node else 0 for node in definition]


def _assignments(view: ProcedureView, symbol: Symbol) -> Iterator[tuple[ProcedureView, tree.Expr]]:
    """The reachable assignments that name a variable as a target."""
    for user in {use.view.name: use.view for use in uses(view, symbol)}.values():
        for node in (*user.reached(tree.Assignment), *user.reached(tree.Augmented)):
            assigned = (each for target in targets(node) for each in origins(target))
            if any(isinstance(each, tree.Name) and each.name == symbol.name for each in assigned):
                yield user, node


def _shared(view: ProcedureView, symbol: Symbol) -> Iterator[NullSource]:
    """The sources of a null in a global or a static."""
    if not view.inferred or symbol.kind not in ("global", "static"):
        return
    assignments = list(_assignments(view, symbol))
    with_null = [(user, node) for user, node in assignments if user.types(node) & NULL]
    for user, node in with_null:
        yield _assigned(user, symbol.name, node)
    if with_null:
        return
    declared = f" ({view.link(symbol.declaration)})" if symbol.declaration else ""
    start = f"the {symbol.kind} {code(symbol.name)}{declared} starts as null"
    if not assignments:
        if view.inferred.variable(symbol) == NULL:
            yield NullSource(f"{start}, and no run assigns to it", view)
        return
    user, first = assignments[0]
    places = [user.cite(first), *(["another assignment"] if assignments[1:] else [])]
    may_fail = isinstance(first, tree.Assignment) and user.count(first.value).can_fail
    yield NullSource(
        f"{start}, and may be read before {series(places, 'or')} has set it",
        user,
        failing=first.value if may_fail and isinstance(first, tree.Assignment) else None,
    )


def entry_types(view: ProcedureView, symbol: Symbol) -> int:
    """The types that a parameter starts with, or 0 if the view is local."""
    given = view.inferred.parameters(view.name) if view.inferred else None
    return given[_index(view, symbol)] if given else 0


def _index(view: ProcedureView, parameter: Symbol) -> int:
    return [each.name for each in view.scope.procedure.parameters].index(parameter.name)


def _arguments(view: ProcedureView, symbol: Symbol) -> Iterator[NullSource]:
    """The calls that omit an argument, and then those that may pass null for it."""
    if not view.inferred:
        return
    index, name = _index(view, symbol), code(symbol.name)
    if view.name == "main" and index:
        yield NullSource(f"`main` is given only one argument, so {name} is null", view)
    callers = list(called_views(view.analysis, view.inferred, view.name))
    direct = list(_calls_of(view.name, callers))
    calls = direct or _calls_of(view.name, list(called_views(view.analysis, view.inferred)))
    passing = []
    for caller, call in calls:
        argument = call.arguments[index] if index < len(call.arguments) else None
        if argument is None or isinstance(argument, tree.Empty):
            yield NullSource(f"the call {caller.cite(call)} omits {name}, so it is null", caller)
        elif caller.types(argument) & NULL:
            sentence = f"the call {caller.cite(call)} can pass null for {name}"
            passing.append(NullSource(sentence, caller, argument))
    yield from passing


def _calls_of(name: str, views: list[ProcedureView]) -> Iterator[tuple[ProcedureView, tree.Call]]:
    for view in views:
        yield from ((view, call) for call in view.reached(tree.Call) if name in view.callees(call))


def _results(view: ProcedureView, call: tree.Expr) -> Iterator[NullSource]:
    """The `return`s and `suspend`s by which a call may produce null."""
    for callee in filter(None, map(view.of, view.callees(call))):
        exits: list[tree.Return | tree.Suspend]
        exits = [*callee.reached(tree.Return), *callee.reached(tree.Suspend)]
        for each in exits:
            if isinstance(each.value, tree.Empty):
                sentence = f"a bare {quote(each)} ({callee.link(each)}) gives null"
                yield NullSource(f"in {code(callee.name)}, {sentence}", callee)
            elif callee.types(each.value) & NULL:
                sentence = f"{code(callee.name)} can give null at {callee.cite(each)}"
                yield NullSource(sentence, callee, each.value)
