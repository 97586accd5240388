"""What a diagnostic is, as plain data."""

from __future__ import annotations

from typing import Literal, NamedTuple

from icon_runtime.syntax.source import Span

Severity = Literal["error", "warning", "info", "hint"]


class Edit(NamedTuple):
    span: Span
    text: str


class Fix(NamedTuple):
    title: str
    edits: tuple[Edit, ...]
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
