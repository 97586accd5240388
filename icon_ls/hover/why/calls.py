"""Follows failure and generation into called procedures, to a `suspend`, a `fail` or an `end`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from icon_ls.hover.view import ProcedureView, quote
from icon_ls.hover.why.causes import failing, generating
from icon_ls.hover.why.operations import failure_of
from icon_ls.text.links import line_link
from icon_ls.text.markdown import code
from icon_ls.text.wording import plural, series
from icon_runtime.analysis.domain.counts import NEVER
from icon_runtime.analysis.structure.passing import breaks, unwrapped
from icon_runtime.syntax import tree

_DEPTH = 6
"""How many calls deep a cause is followed."""
_EXITS = (tree.Return, tree.Suspend, tree.Fail)
_LISTED = 3
"""How many places in one procedure are linked to."""


class _Exit(NamedTuple):
    """One way in which a procedure fails."""

    phrase: str
    """It follows "fails"."""
    trigger: tree.Expr | None = None
    """The expression whose failure leads there."""


class CallTracer:
    """Gives sentences, lazily and without full stops. Each procedure is explained only once."""

    def __init__(self) -> None:
        self._told: set[tuple[str, str]] = set()

    def _is_new(self, topic: str, view: ProcedureView, depth: int) -> bool:
        is_new = depth <= _DEPTH and (topic, view.name) not in self._told
        self._told.add((topic, view.name))
        return is_new

    def generation_in(self, view: ProcedureView, expr: tree.Expr, depth: int = 0) -> Iterator[str]:
        """Explains the first call that makes an expression generate."""
        for node in generating(view, expr):
            for callee in _procedures(view, node):
                if callee.summary.count.most > 1:
                    yield from self.generation(callee, depth + 1)
                    return

    def generation(self, view: ProcedureView, depth: int = 0) -> Iterator[str]:
        """Explains why a procedure can have several results."""
        suspends = [each for each in view.reached(tree.Suspend) if view.count(each.value).most]
        if not (suspends and self._is_new("generation", view, depth)):
            return
        places = [view.cite(each) for each in suspends[:_LISTED]]
        if not suspends[1:] and view.count(suspends[0].value).most > 1:
            places[0] += ", once for each result of its expression"
        elif not suspends[1:] and (loop := _enclosing_loop(view, suspends[0])):
            places[0] += f", in {_a_loop(view, loop)}"
        if others := len(suspends[_LISTED:]):
            places.append(f"{others} more")
        if returns := [each for each in view.reached(tree.Return) if view.count(each.value).most]:
            places[-1] += f", and can end with {view.cite(returns[0])}"
        yield f"{code(view.name)} generates at {series(places)}"
        for each in suspends[:_LISTED]:
            yield from self.generation_in(view, each.value, depth)

    def failure_in(
        self, view: ProcedureView, expr: tree.Expr, depth: int = 0, most: int = 2
    ) -> Iterator[str]:
        """Explains the first `most` operations that can make an expression fail."""
        for node in islice(failing(view, expr), most):
            # A comparison that has just been quoted explains itself.
            is_plain = node is unwrapped(expr) and isinstance(node, tree.Binary) and node.op != "@"
            if not is_plain and (found := failure_of(view, node)):
                place = f" ({view.link(node)})" if depth else ""
                yield f"{found.subject}{place} fails if {found.condition}"
            for callee in _procedures(view, node):
                if callee.summary.count.can_fail:
                    yield from self.failure(callee, depth + 1)
                    break

    def failure(self, view: ProcedureView, depth: int = 1) -> Iterator[str]:
        """Explains why a procedure can have no result."""
        if not self._is_new("failure", view, depth):
            return
        name = code(view.name)
        if broken := view.reached(tree.Broken):
            yield f"{name} has a syntax error ({view.link(broken[0])}), so its shape is unknown"
            return
        exits = list(_failing_exits(view))
        if not any(isinstance(each, _EXITS) for each in view.facts.results):
            yield (
                f"{name} reaches its {_end(view)} with no `return`, which makes a call fail: "
                "that is usual for a procedure that is called only for what it does"
            )
        elif exits:
            phrases = [each.phrase for each in exits[:_LISTED]]
            if others := len(exits[_LISTED:]):
                phrases.append(f"at {plural(others, 'other place')}")
            verb = "can fail" if view.summary.count.most else "fails"
            yield f"{name} {verb} {', or '.join(phrases)}"
            triggers = [each.trigger for each in exits[:_LISTED] if each.trigger]
            for trigger in triggers[:2]:
                yield from self.failure_in(view, trigger, depth, 1 if triggers[1:] else 2)


def _procedures(view: ProcedureView, node: tree.Expr) -> Iterator[ProcedureView]:
    return filter(None, map(view.of, view.callees(node)))


def _end(view: ProcedureView) -> str:
    return f"`end` ({line_link(view.scope.procedure.end, view.analysis.module.source)})"


def _a_loop(view: ProcedureView, loop: tree.Node) -> str:
    return f"the {code(type(loop).__name__.lower())} loop ({view.link(loop)})"


def _ancestors(view: ProcedureView, node: tree.Node) -> list[tree.Node]:
    """A node and those that contain it, innermost first."""
    parents: dict[tree.Node, tree.Node] = {}
    for parent in tree.walk(view.scope.procedure):
        if parent is node:
            break
        parents.update(dict.fromkeys(tree.child_list(parent), parent))
    path = [node]
    while path[-1] in parents:
        path.append(parents[path[-1]])
    return path


def _enclosing_loop(view: ProcedureView, node: tree.Node) -> tree.Node | None:
    return next((each for each in _ancestors(view, node)[1:] if isinstance(each, tree.LOOPS)), None)


def _failing_exits(view: ProcedureView) -> Iterator[_Exit]:
    """The ways to leave a procedure that may come before its first result."""
    procedure = view.scope.procedure
    found = 0
    for statement in (*filter(None, [procedure.initial]), *procedure.body):
        if not view.reaches(statement):
            return
        for node in filter(view.reaches, tree.walk(statement)):
            if isinstance(node, tree.Fail):
                found += 1
                yield _at_fail(view, node) if found <= _LISTED else _Exit("")
            elif isinstance(node, tree.Return) and view.count(node.value).can_fail:
                found += 1
                yield _Exit(f"at {view.cite(node)}", node.value)
        has_result = isinstance(statement, tree.Suspend) and view.count(statement.value).least
        if statement is not procedure.initial and (has_result or view.count(statement) == NEVER):
            return
    yield _at_end(view)


def _at_fail(view: ProcedureView, node: tree.Fail) -> _Exit:
    """A `fail`, with the nearest test that leads to it."""
    place = f"at {view.cite(node)}"
    path = _ancestors(view, node)
    for child, parent in pairwise(path):
        if isinstance(parent, tree.Alternation) and child is parent.right:
            return _Exit(f"{place} if {quote(parent.left)} fails", parent.left)
        if isinstance(parent, tree.If) and child is not parent.condition:
            test, succeeds = unwrapped(parent.condition), child is parent.then
            if isinstance(test, tree.Not):
                test, succeeds = test.operand, not succeeds
            if succeeds:
                return _Exit(f"{place} if {quote(test)} succeeds")
            return _Exit(f"{place} if {quote(test)} fails", test)
        if not isinstance(parent, tree.Compound | tree.Parentheses):
            break
    return _Exit(place)


def _at_end(view: ProcedureView) -> _Exit:
    """The path off the end, with what in the last statement lets control get there."""
    place = f"by reaching its {_end(view)}"
    if view.reached(tree.Suspend):
        place += " with nothing suspended"
    body = view.scope.procedure.body
    match last := _last(view, body[-1]) if body else None:
        case tree.While(condition=test) if view.count(test).can_fail and not any(breaks(last)):
            return _Exit(f"{place}, once {quote(test)} fails", test)
        case tree.Suspend(value=test) if view.count(test).can_fail:
            return _Exit(f"{place}, if {quote(test)} fails", test)
        case tree.Every(generator=test) if not any(breaks(last)):
            return _Exit(f"{place}, once {quote(test)} runs out")
        case tree.If(condition=test, otherwise=None) if view.count(test).can_fail:
            return _Exit(f"{place}, as when {quote(test)} fails", test)
        case tree.Case() if all(clause.selector for clause in last.clauses):
            return _Exit(f"{place}, as when no clause of the `case` ({view.link(last)}) matches")
    return _Exit(place)


def _last(view: ProcedureView, expr: tree.Expr) -> tree.Expr:
    """The last statement in braces, a scan or a chain of `else`s."""
    while True:
        match expr:
            case tree.Compound(items=(*_, inner)) | tree.Parentheses(items=(inner,)):
                pass
            case tree.Scan(body=inner) | tree.If(otherwise=tree.Expr() as inner):
                pass
            case _:
                return expr
        if not view.reaches(inner) or view.count(inner) == NEVER:
            return expr
        expr = inner
