"""Runs the rules over a file. After an edit, only the affected procedures are checked again."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from icon_ls.rules.cascades import without_cascades
from icon_ls.rules.catalog import RULES
from icon_ls.rules.declarations import with_declarations
from icon_ls.rules.model import Diagnostic, Finding, Fix, Rule, replacing
from icon_ls.rules.program_view import ProgramView
from icon_ls.rules.settings import ProjectSettings
from icon_ls.rules.suppression import Suppressions
from icon_ls.rules.view import ProcedureView, Query
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.domain.results import ProcedureFacts
from icon_runtime.analysis.effects.summary import effects_of
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.program.linker import linked_names, real_path
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree
from icon_runtime.syntax.checks import unportable
from icon_runtime.syntax.source import Problem, Source


class _Checked(NamedTuple):
    """A procedure's cached diagnostics, and the query results on which they depend."""

    answers: dict[Query, Any]
    diagnostics: list[Diagnostic]


_checked: WeakKeyDictionary[ProcedureFacts, _Checked] = WeakKeyDictionary()
_typed: WeakKeyDictionary[Scope, tuple[Hashable, list[Diagnostic]]] = WeakKeyDictionary()
"""The latest findings from whole-program types, and the fingerprints that they depend on.

They are shown until new types arrive, so that they do not flicker at each key.
"""


def diagnose(
    analysis: Analysis,
    settings: ProjectSettings,
    checkpoint: Callable[[], object] = lambda: None,
    others: Sequence[Analysis] = (),
    inferred: ProgramTypes | None = None,
) -> list[Diagnostic]:
    """The syntax and link errors that affect a module, and the rules' findings, in source order.

    `others` are analyses of the same file in its other programs. An error is reported if any
    program has it, and a finding only if all do. `checkpoint` is called between procedures, and may
    raise to abandon the work.

    `inferred` adds the findings that need whole-program types, for a file of just one program.
    Without it, or while there is a syntax error, an unchanged procedure keeps its earlier ones.
    """
    source = analysis.module.source
    problems = _problems(analysis, settings.strict)
    for other in others:
        problems += [each for each in other.program.problems if source in _sources_of(each)]
    found = [_of_problem(each) for each in problems]
    is_unicon = any(each.code == "unicon" for each in found)
    # Skip a procedure with an unresolved `$include`, since part of its text is missing.
    gaps = [each.span for each in found if each.code == "unresolved-include"]
    if not (is_unicon or analysis.module.directives.overflowed):
        for scope in _own_scopes(analysis):
            checkpoint()
            if any(scope.procedure.span.touches(each.source, each.start) for each in gaps):
                continue
            findings = _of_procedure(analysis, scope)
            for other in others:
                findings = findings and _shared(findings, other, scope.procedure)
            found += findings
            if not others:
                found += _with_program_types(analysis, scope, inferred, findings)
    disabled = settings.disabled if settings.strict else settings.disabled | {"not-portable"}
    suppressions = Suppressions()
    # A macro can put one piece of text in the tree many times.
    distinct = {
        (each.span.source.name, each.span.start, each.code, each.message): each
        for each in found
        if each.code not in RULES or not (each.code in disabled or suppressions.suppresses(each))
    }
    return [with_declarations(distinct[key], analysis.module) for key in sorted(distinct)]


def _own_scopes(analysis: Analysis) -> Iterator[Scope]:
    source = analysis.module.source
    for scope in analysis.program.procedures.values():
        if source is scope.module.source or source is scope.procedure.span.source:
            yield scope


def _shared(findings: list[Diagnostic], other: Analysis, own: tree.Procedure) -> list[Diagnostic]:
    """Keep the findings that the same procedure also has in another program."""
    scope = other.program.procedures.get(own.name.name)
    if scope is None or scope.procedure.span != own.span:
        return findings
    theirs = {(each.span, each.code): each for each in _of_procedure(other, scope)}
    return [
        each._replace(certain=each.certain and theirs[each.span, each.code].certain)
        for each in findings
        if (each.span, each.code) in theirs
    ]


def _sources_of(problem: Problem) -> tuple[Source, ...]:
    return (problem.span.source, problem.other.source) if problem.other else (problem.span.source,)


def _problems(analysis: Analysis, strict: bool) -> list[Problem]:
    """The syntax and link errors to report for a file.

    The main file gets all the errors of its program. Another file gets its own, and those of the
    files that it links or includes.
    """
    program, source = analysis.program, analysis.module.source
    problems = [*program.problems, *(_unportable_modules(analysis) if strict else ())]
    if not problems or source is program.main_module.source:
        return problems
    by_path = {real_path(m.source.path): m for m in program.modules if m.source.path}
    modules = [module for module in program.modules if module.source is source]
    for module in modules:
        paths = filter(None, map(program.links.get, linked_names(module)))
        linked = dict.fromkeys(by_path.get(real_path(path)) for path in paths)
        modules += [each for each in linked if each and each not in modules]
    used = {source, *(module.source for module in modules)}
    used.update(each.source for module in modules for each in module.directives.inclusions)
    return [
        each
        for each in problems
        if source in _sources_of(each) or used.issuperset(_sources_of(each))
    ]


def _unportable_modules(analysis: Analysis) -> list[Problem]:
    """A `not-portable` error for the first captured expression in each other module."""
    own, first = set(_own_scopes(analysis)), {}
    for scope in reversed(analysis.program.procedures.values()):
        if scope not in own and effects_of(scope).captures:
            first[scope.module] = scope.procedure
    return [unportable(procedure)[0] for procedure in first.values()]


def _of_problem(problem: Problem) -> Diagnostic:
    severity = RULES[problem.code].severity if problem.code in RULES else "error"
    fixes: tuple[Fix, ...] = ()
    if correction := problem.correction:
        fixes = replacing(correction.title, correction.span, correction.text)
    return Diagnostic(
        problem.span, severity, problem.code, problem.message, fixes, other=problem.other
    )


def _of_procedure(analysis: Analysis, scope: Scope) -> list[Diagnostic]:
    """A procedure's diagnostics, from the cache unless its facts or a query's result changed."""
    facts = analysis.facts(scope)
    known = _checked.get(facts)
    if known is None or any(
        function(analysis, *arguments) != answer
        for (function, arguments), answer in known.answers.items()
    ):
        view = ProcedureView(analysis, scope)
        known = _checked[facts] = _Checked(view.answers, list(_run_rules(view)))
    return known.diagnostics


def _with_program_types(
    analysis: Analysis, scope: Scope, inferred: ProgramTypes | None, local: list[Diagnostic]
) -> list[Diagnostic]:
    """The further diagnostics that whole-program types give a procedure."""
    if not analysis.program.complete or "main" not in analysis.program.procedures:
        return []
    made_from, found = _typed.get(scope, (None, []))
    if inferred and not analysis.program.problems:
        names = scope.procedure.name.name, *scope.globals
        if made_from != (fingerprints := tuple(map(inferred.fingerprint, names))):
            found = _run_program_rules(analysis, scope, inferred)
            _typed[scope] = fingerprints, found
    taken = {
        each.span.line for each in local if each.severity != "hint" or each.code == "type-error"
    }
    return [each for each in found if each.span.line not in taken]


def _run_program_rules(
    analysis: Analysis, scope: Scope, inferred: ProgramTypes
) -> list[Diagnostic]:
    if not (facts := inferred.facts(scope)):
        return []
    view = ProgramView(analysis, scope, inferred, facts)
    checks = [(rule, rule.check_program) for rule in RULES.values() if rule.check_program]
    found = [(rule, each) for rule, check in checks for each in check(view)]
    unguarded = [pair for pair in found if not view.has_type_test(pair[1].cause)]
    return list(_diagnostics(view, unguarded))


def _run_rules(view: ProcedureView) -> Iterator[Diagnostic]:
    found = [(rule, each) for rule in RULES.values() if rule.check for each in rule.check(view)]
    return _diagnostics(view, found)


def _diagnostics(view: ProcedureView, found: list[tuple[Rule, Finding]]) -> Iterator[Diagnostic]:
    for rule, (span, message, fixes, severity, certain, *_) in without_cascades(view, found):
        here = all(edit.span.source is span.source for fix in fixes for edit in fix.edits)
        yield Diagnostic(
            span,
            severity or rule.severity,
            rule.code,
            message,
            fixes if here else (),
            rule.unnecessary,
            certain,
        )
