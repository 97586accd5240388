"""Comments that turn diagnostics off on their line: `# icon: ignore CODE, CODE`."""

from __future__ import annotations

import re

from icon_ls.rules.catalog import RULES
from icon_ls.rules.model import Diagnostic, Fix, replacing
from icon_runtime.syntax.lexer import lex
from icon_runtime.syntax.source import Source, Span

_IGNORE_COMMENT = re.compile(
    r"#[ \t]*icon:[ \t]*ignore(?![\w-])(?:[ \t]+(?P<codes>[\w-]+(?:[ \t]*,[ \t]*[\w-]+)*))?"
)


class Suppressions:
    """Tests diagnostics against `ignore` comments, remembering which files have none."""

    def __init__(self) -> None:
        self._marked: dict[Source, bool] = {}

    def suppresses(self, diagnostic: Diagnostic) -> bool:
        source = diagnostic.span.source
        if source not in self._marked:
            self._marked[source] = "icon:" in source.text
        if not self._marked[source]:
            return False
        mark = _ignore_comment(_line(diagnostic.span))
        return bool(mark and (not mark["codes"] or diagnostic.code in _codes(mark)))


def _codes(mark: re.Match[str]) -> list[str]:
    return [code.strip() for code in mark["codes"].split(",")]


def _line(span: Span) -> Span:
    text = span.source.text
    end = text.find("\n", span.start)
    return span.source.span(span.start - span.column + 1, len(text) if end < 0 else end)


def _ignore_comment(line: Span) -> re.Match[str] | None:
    """The `# icon: ignore` comment on a line, if there is one."""
    if "icon:" not in line.text:
        return None
    comments = lex(line.text, line.part).comments
    return (
        _IGNORE_COMMENT.search(line.source.text, comments[0].start, line.end) if comments else None
    )


def suppression_fix(diagnostic: Diagnostic) -> Fix | None:
    """A fix that adds an `ignore` comment, or adds the diagnostic's code to an existing one."""
    if diagnostic.code not in RULES:
        return None
    title = f"Ignore {diagnostic.code} on this line"
    line = _line(diagnostic.span)
    if mark := _ignore_comment(line):
        place = line.source.span(mark.end(), mark.end())
        return replacing(title, place, f", {diagnostic.code}")[0]
    if lex(line.text, line.part).problems:
        # The line ends inside a literal.
        return None
    return replacing(title, line.after(), f"  # icon: ignore {diagnostic.code}")[0]
