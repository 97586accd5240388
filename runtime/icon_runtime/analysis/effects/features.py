"""The costly parts of the language that a program can reach."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from icon_runtime.analysis.effects import may
from icon_runtime.analysis.effects.model import SolvedProgram
from icon_runtime.analysis.effects.summary import resolved_effects
from icon_runtime.builtins.declaration import Needs
from icon_runtime.program.model import Scope


class Features(NamedTuple):
    """Costly parts of the language, which a program pays for only if it can reach them."""

    errors_as_failure: bool = False
    """`&error` may be set, so that any operation may fail."""
    tracing: bool = False
    """Calls may be traced."""
    reflective: bool = False
    """Locals may be reached by name."""
    passes_variables: bool = False
    """A call through a value may reach a function or operator that takes variables."""
    captures: bool = False
    """There may be captured expressions, so that `!` may run code."""
    changes_subject: bool = False
    """`&subject` may be another string when a matching function is resumed."""
    pushes: bool = False
    """A list may grow at its front while `!` is generating its elements."""


def features(scopes: Iterable[Scope], analysis: SolvedProgram | None) -> Features:
    """The features that some procedures use. Without an analysis, more code may be added later."""
    flags, needs = 0, Needs.NONE
    for scope in scopes:
        found = resolved_effects(scope, analysis).total
        flags |= found.flags
        needs |= found.needs
    by_name = Needs.VARIABLES_BY_NAME in needs
    any_keyword = by_name and bool(flags & may.QUOTE_KEYWORD)
    # An activation does not restore the scanning environment, so a co-expression may change it.
    changes_subject = by_name or bool(flags & (may.ASSIGN_SUBJECT | may.CREATE))
    return Features(
        errors_as_failure=any_keyword or Needs.ERRORS_AS_FAILURE in needs,
        tracing=any_keyword or Needs.TRACING in needs,
        reflective=Needs.NAMED_LOCALS in needs,
        passes_variables=bool(flags & may.PASS_VARIABLES),
        captures=bool(flags & may.CAPTURE) or not analysis,
        changes_subject=changes_subject or not analysis,
        pushes=Needs.PUSHING in needs or not analysis,
    )
