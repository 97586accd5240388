"""Runs the rules over a file, and after an edit only over what the edit can have changed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from icon_ls.rules.body import Body, Question
from icon_ls.rules.catalog import RULES
from icon_ls.rules.model import Diagnostic, Severity
from icon_ls.rules.settings import Settings
from icon_ls.rules.silence import Silencers
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.outcomes import Facts
from icon_runtime.analysis.survey import survey
from icon_runtime.program.model import Program, Scope
from icon_runtime.syntax.checks import unportable


class _Checked(NamedTuple):
    answers: dict[Question, Any]
    diagnostics: list[Diagnostic]


_checked: WeakKeyDictionary[Facts, _Checked] = WeakKeyDictionary()


def diagnose(
    analysis: Analysis, settings: Settings, checkpoint: Callable[[], object] = lambda: None
) -> list[Diagnostic]:
    """The errors of all modules, and the rules' findings in the main one, in order of position.

    `checkpoint` is called between procedures, and may raise to abandon the work.
    """
    program = analysis.program
    found = [
        Diagnostic(each.span, _severity(each.code), each.code, each.message)
        for each in program.problems
    ]
    if all(each.code != "unicon" for each in found):
        for scope in program.procedures.values():
            if scope.module is program.modules[0]:
                checkpoint()
                found += _of_procedure(analysis, scope)
    if settings.strict:
        found += _unportable_modules(program)
    disabled = settings.disabled if settings.strict else settings.disabled | {"not-portable"}
    silencers = Silencers()
    # A macro can put one piece of text in the tree many times.
    distinct = {
        (each.span.source.name, each.span.start, each.code, each.message): each
        for each in found
        if each.code not in RULES or not (each.code in disabled or silencers.silence(each))
    }
    return [distinct[key] for key in sorted(distinct)]


def _unportable_modules(program: Program) -> list[Diagnostic]:
    """The first captured expression in each linked module."""
    first = {}
    for scope in reversed(program.procedures.values()):
        if scope.module is not program.modules[0] and survey(scope).captures:
            first[scope.module] = scope.procedure
    problems = (unportable(procedure)[0] for procedure in first.values())
    return [Diagnostic(each.span, "error", each.code, each.message) for each in problems]


def _severity(code: str) -> Severity:
    return RULES[code].severity if code in RULES else "error"


def _of_procedure(analysis: Analysis, scope: Scope) -> list[Diagnostic]:
    facts = analysis.facts(scope)
    known = _checked.get(facts)
    if known is None or any(
        question(analysis, *arguments) != answer
        for (question, arguments), answer in known.answers.items()
    ):
        body = Body(analysis, scope)
        known = _checked[facts] = _Checked(body.answers, list(_run_rules(body)))
    return known.diagnostics


def _run_rules(body: Body) -> Iterator[Diagnostic]:
    for rule in RULES.values():
        for span, message, fixes, severity in rule.check(body) if rule.check else ():
            here = all(edit.span.source is span.source for fix in fixes for edit in fix.edits)
            yield Diagnostic(
                span,
                severity or rule.severity,
                rule.code,
                message,
                fixes if here else (),
                rule.unnecessary,
            )
