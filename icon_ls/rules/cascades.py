"""Drops cascading warnings: those that only follow from another mistake, or from a `$define`.

A finding that depends on an expression's shape or type names that expression as its `cause`. The
values that flow into the cause are traced back through the procedure's assignments. Code that is
reported as unreachable gets no other warning, nor do the procedures that only it calls.
"""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.codes import never_assigned, type_error, unreachable
from icon_ls.rules.habits import booleans
from icon_ls.rules.model import Finding, Rule
from icon_ls.rules.view import ProcedureView
from icon_runtime.analysis import Analysis
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

_MOST_CALLEES = 50
_MOST_CAUSES = 100
"""How many of a procedure's first warnings are considered as the cause of another."""


def without_cascades(
    view: ProcedureView, found: list[tuple[Rule, Finding]]
) -> Iterator[tuple[Rule, Finding]]:
    """The findings of one procedure, less the warnings that follow from other findings."""
    mistakes = [each for rule, each in found if (each.severity or rule.severity) == "warning"]
    position = {id(each): (each.span.end, -each.span.start) for each in mistakes}
    causes = sorted(mistakes, key=lambda each: position[id(each)])[:_MOST_CAUSES]
    dead = [each.span for rule, each in found if rule is unreachable.RULE]
    is_dead = bool(mistakes) and view.query(_only_dead_code_uses, view.procedure.name.name)
    misread = [each for each in causes if each.misread]
    unassigned = {each.meant_to_assign for each in mistakes}
    for rule, finding in found:
        if rule is never_assigned.RULE and finding.span.text in unassigned:
            continue
        if not finding.misread and any(
            _contains(e.misread or e.span, finding.span) for e in misread
        ):
            continue
        in_dead_code = any(_contains(each, finding.span) for each in dead if each != finding.span)
        if id(finding) in position and (is_dead or in_dead_code):
            continue
        if finding.cause and id(finding) in position:
            earlier = [
                each
                for each in causes
                if position[id(each)] < position[id(finding)]
                or (each.meant_to_assign and _contains(each.span, finding.span))
            ]
            if _follows(view, finding.cause, earlier):
                continue
        yield rule, finding


def _follows(view: ProcedureView, cause: tree.Expr, earlier: list[Finding]) -> bool:
    """Whether `cause` depends on code with an earlier warning, or on an unreliable callee."""
    sources, names = [cause], set[str]()
    for source in sources:
        if any(_contains(source.span, each.span) for each in earlier):
            return True
        for node in tree.walk(source):
            if isinstance(node, tree.Name) and node.name not in names:
                names.add(node.name)
                sources += [each.value for each in view.assignments_to(node.name)]
            symbol = view.callee(node)
            if symbol and symbol.kind == "procedure" and view.query(_is_unreliable, symbol.name):
                return True
    return any(each.meant_to_assign in names for each in earlier)


def _contains(outer: Span, inner: Span) -> bool:
    return outer.source is inner.source and outer.start <= inner.start and inner.end <= outer.end


def _only_dead_code_uses(analysis: Analysis, name: str) -> bool:
    """Whether a procedure is used, but only from code that is reported as unreachable."""
    procedures = analysis.program.procedures
    users = [
        scope for other, scope in procedures.items() if name in scope.globals and other != name
    ]
    for scope in users:
        if any(isinstance(e, tree.Name) and e.name == name for e in analysis.facts(scope).results):
            return False
        view = ProcedureView(analysis, scope)
        dead = [each.span for each in unreachable.check(view)]
        if not all(
            any(_contains(d, use.span) for d in dead) for use in view.occurrences.get(name, ())
        ):
            return False
    return bool(users) and name != "main"


def _is_unreliable(analysis: Analysis, name: str) -> bool:
    """Whether a procedure has a type error or uses `false`, or depends on the preprocessor."""
    procedures = analysis.program.procedures
    if not booleans.TRUTHS.keys().isdisjoint(procedures[name].undeclared):
        return True
    if any(type_error.check(ProcedureView(analysis, procedures[name]))):
        return True
    reached = [name]
    for each in reached:
        if _has_configurable_flow(ProcedureView(analysis, procedures[each]), procedures[each]):
            return True
        callees = [callee for callee in procedures[each].globals if callee in procedures]
        reached += [callee for callee in callees if callee not in reached]
        del reached[_MOST_CALLEES:]
    return False


def _has_configurable_flow(view: ProcedureView, scope: Scope) -> bool:
    """Whether a procedure has skipped text, or its control flow depends on a macro."""
    if any(_contains(scope.procedure.span, each) for each in scope.module.directives.skipped):
        return True
    tests = [each.condition for each in view.nodes(tree.If)]
    tests += [each.condition for each in view.nodes(tree.While)]
    tests += [each.subject for each in view.nodes(tree.Case)]
    tests += [each.left for each in view.nodes(tree.Conjunction)]
    tests += [each.value for each in view.nodes(tree.Return)]
    return any(map(view.depends_on_configuration, tests)) or any(
        view.has_macro(each.span.part(0, 1)) for each in scope.procedure.body
    )
