"""Runs the rules over a file."""

from __future__ import annotations

from icon_ls.rules.model import Diagnostic
from icon_ls.rules.settings import Settings
from icon_runtime.analysis import Analysis


def diagnose(analysis: Analysis, settings: Settings) -> list[Diagnostic]:
    problems = analysis.program.problems
    return [Diagnostic(each.span, "error", each.code, each.message) for each in problems]
