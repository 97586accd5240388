"""What a rule and a diagnostic are, as plain data."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from icon_ls.rules.view import ProcedureView
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

Severity = Literal["error", "warning", "info", "hint"]


class Replacement(NamedTuple):
    span: Span
    text: str


class Fix(NamedTuple):
    title: str
    edits: tuple[Replacement, ...]
    """They do not overlap, and are all in the diagnostic's file."""


class Diagnostic(NamedTuple):
    span: Span
    severity: Severity
    code: str
    message: str
    """Plain text, with code between backquotes."""
    fixes: tuple[Fix, ...] = ()
    unnecessary: bool = False
    """An editor may fade the text."""
    certain: bool = False
    other: Span | None = None
    """A place in a second file that has an equal share in the fault."""


class Finding(NamedTuple):
    """What a rule reports. It outlives edits to other procedures, so it cites no line number."""

    span: Span
    message: str
    fixes: tuple[Fix, ...] = ()
    severity: Severity | None = None
    """Where it is not the rule's."""
    certain: bool = False
    """It cannot be a false alarm. Only then is its fix preferred."""
    cause: tree.Expr | None = None
    """The expression on whose shape or type it rests."""
    meant_to_assign: str = ""
    """The variable that the faulty code fails to assign."""


class Rule(NamedTuple):
    code: str
    summary: str
    reason: str
    """Markdown. The manual is made from it, and from the two examples."""
    wrong: str
    right: str
    check: Callable[[ProcedureView], Iterable[Finding]] | None
    """None if the linker reports it."""
    severity: Severity = "warning"
    fix: str = ""
    """What its quick fix does."""
    unnecessary: bool = False


def replacing(title: str, span: Span, text: str) -> tuple[Fix]:
    return (Fix(title, (Replacement(span, text),)),)
