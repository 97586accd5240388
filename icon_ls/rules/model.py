"""The data types of diagnostics: a `Rule` yields `Finding`s, which become `Diagnostic`s."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from icon_ls.rules.program_view import ProgramView
from icon_ls.rules.view import ProcedureView
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

Severity = Literal["error", "warning", "info", "hint"]


class Replacement(NamedTuple):
    span: Span
    text: str


class Fix(NamedTuple):
    """A quick fix."""

    title: str
    edits: tuple[Replacement, ...]
    """The replacements, which must not overlap and must all be in the diagnostic's file."""
    declaration: str = ""
    """A line to add at the top of the file, such as `link printf`.

    An edit outside the procedure cannot be cached with it, so the checker adds this to `edits`.
    """


class Diagnostic(NamedTuple):
    """An error or a rule's finding, ready to be shown."""

    span: Span
    severity: Severity
    code: str
    message: str
    """Plain text, with code between backquotes."""
    fixes: tuple[Fix, ...] = ()
    unnecessary: bool = False
    """An editor may fade the text."""
    certain: bool = False
    """See `Finding.certain`."""
    other: Span | None = None
    """A related place in a second file, such as the other declaration of a name."""


class Finding(NamedTuple):
    """What a rule's `check` yields.

    Findings are cached across edits to other procedures, so a message must not cite a line number.
    """

    span: Span
    message: str
    fixes: tuple[Fix, ...] = ()
    severity: Severity | None = None
    """Overrides the rule's severity."""
    certain: bool = False
    """Whether the finding cannot be a false positive. Only then is its fix marked preferred."""
    cause: tree.Expr | None = None
    """The expression on whose shape or type the finding depends; see `cascades.py`."""
    meant_to_assign: str = ""
    """The variable that the faulty code fails to assign."""
    misread: Span | None = None
    """Code that Icon reads otherwise than was meant, so that other warnings in it are void."""


class Rule(NamedTuple):
    """One diagnostic code: its check, and its entry in docs/diagnostics.md."""

    code: str
    """The name that users see and disable, such as `never-assigned`."""
    summary: str
    """One line for the table of codes, with no full stop."""
    reason: str
    """The explanation, in Markdown."""
    wrong: str
    """Icon code that gets this diagnostic once, and no other but hints. A test checks it."""
    right: str
    """The corrected code, which gets no diagnostic at all. A test checks it."""
    check: Callable[[ProcedureView], Iterable[Finding]] | None
    """Called for each procedure. None if the loader or the linker reports this code."""
    severity: Severity = "warning"
    fix: str = ""
    """A sentence that describes the quick fix, if there is one."""
    unnecessary: bool = False
    """Whether an editor may fade the reported text."""
    check_program: Callable[[ProgramView], Iterable[Finding]] | None = None
    """Called for each procedure that a run may call, once whole-program types are known.

    It may be `check` again. A finding is dropped if the procedure has a warning on that line.
    """


def replacing(title: str, span: Span, text: str) -> tuple[Fix]:
    """A quick fix with a single replacement, as a tuple for `Finding.fixes`."""
    return (Fix(title, (Replacement(span, text),)),)


def enclosing(span: Span, before: str, after: str) -> tuple[Replacement, Replacement]:
    """The edits that put text on both sides of a span."""
    return Replacement(span.part(0, 0), before), Replacement(span.after(), after)


def declaring(declaration: str) -> Fix:
    """A quick fix that adds a declaration to the file."""
    return Fix(f"Add `{declaration}`", (), declaration)
