"""Formats a whole file, by rebuilding each line from its indent, tokens and comment."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace

from icon_ls.formatter.alignment import Continuations, TokenLine, align, width
from icon_ls.formatter.indentation import STEP, Indenter
from icon_ls.formatter.spacing import gaps
from icon_ls.text.as_written import lex_range
from icon_runtime.syntax import limits, tree
from icon_runtime.syntax.lexer import lex
from icon_runtime.syntax.modules import parse_module
from icon_runtime.syntax.preprocessor import PREDEFINED, Includer, Preprocessor
from icon_runtime.syntax.source import Anchor, Source, Span
from icon_runtime.syntax.tokens import Token

_MOST_PASSES = 8


class CannotFormat(Exception):
    """The file must be left unchanged. The message gives the reason."""


def format_lines(module: tree.Module, include: Includer) -> list[str]:
    """The formatted text, with a line for each line of the source."""
    source = module.source
    if module.problems:
        raise CannotFormat(str(module.problems[0]))
    # Iterate to a fixed point, since moving a token can make or break an alignment.
    for _ in range(_MOST_PASSES):
        lines = _FileLayout(module).lines()
        formatted = replace(source, text="\n".join(lines) + "\n", renumberings={})
        if (
            formatted.text == module.source.text
            or (module := parse_module(formatted, include)).problems
        ):
            break
    if formatted.text != source.text and _preprocessed_tokens(
        formatted, include
    ) != _preprocessed_tokens(source, include):
        # A macro can expand to part of a token, so that a space beside its name matters.
        raise CannotFormat(f"{source.name}: its `$define`s depend on how it is spaced")
    return lines


def _preprocessed_tokens(source: Source, include: Includer) -> list[str]:
    """The token texts after preprocessing, which formatting must not change."""
    reader = Preprocessor(PREDEFINED, 0, include, limits.SOURCE_SIZE)
    reader.read(Anchor(source, 0), lambda _: len(source.text))
    return [token.text for token in lex(*reader.output.take_text()).tokens]


class _FileLayout:
    """One formatting pass over a file. Line numbers count from 0."""

    def __init__(self, module: tree.Module) -> None:
        source = self._source = module.source
        # A source always ends with a newline, after which there is no line.
        self._old = source.text.split("\n")[:-1]
        # A line with a form feed is a page break, and is kept as it is.
        self._new = [line if "\f" in line else line.rstrip(" \t") for line in self._old]
        self._indenter = Indenter(module)
        lexed = lex_range(_without_directives(module), 0, len(source.text))
        self._gaps = gaps(lexed.tokens)
        self._comments = {comment.line - 1: comment for comment in lexed.comments}
        self._tokens: dict[int, list[Token]] = defaultdict(list)
        self._in_literal: set[int] = set()
        """The lines that end inside a literal."""
        for token in lexed.tokens:
            if token.text:
                line = token.span.line - 1
                self._tokens[line].append(token)
                self._in_literal.update(range(line, line + token.text.count("\n")))

    def _is_verbatim(self, number: int) -> bool:
        """Whether a line is left as it is: it has a multi-line literal, form feed or BOM."""
        old, literal = self._old[number], self._in_literal
        return number - 1 in literal or number in literal or "\f" in old or "\ufeff" in old

    def _code_lines(self) -> dict[int, TokenLine]:
        """Lay out each line that starts with a token, by line number."""
        code, continuations, paragraph = {}, Continuations(), list[TokenLine]()
        for number, old in enumerate([*self._old, ""]):
            if number - 1 in self._in_literal:
                self._indenter.continue_on(number + 1)
            elif tokens := self._tokens.get(number):
                indent = " " * self._indenter.propose(tokens[0])
                line = code[number] = TokenLine(
                    tokens, [indent, *(self._gaps[t] for t in tokens[1:])]
                )
                continuations.add(line)
                self._indenter.commit(tokens[0], len(line.gaps[0]))
                if not self._is_verbatim(number):
                    paragraph.append(line)
            elif not old.strip():
                align(paragraph)
                paragraph = []
        return code

    def lines(self) -> list[str]:
        """The formatted lines, with their comments."""
        waiting: list[int] = []
        """Pending comment-only lines, which get the indent of the next line of code."""
        columns: tuple[int, int] | None = None
        """The old and the new column of the previous line's trailing comment."""
        code = self._code_lines()
        for number, old in enumerate(self._old):
            line, comment = code.get(number), self._comments.get(number)
            if line:
                is_end = line.tokens[0].kind == "END"
                self._indent_comments(waiting, STEP if is_end else len(line.gaps[0]))
            if self._is_verbatim(number):
                self._new[number], columns = old, None
            elif line:
                self._new[number], columns = self._with_comment(line.text(), old, comment)
            elif comment and comment.column > 1:
                if columns and columns[0] == width(old[: comment.column - 1]):
                    if columns[0] != columns[1]:
                        self._new[number] = " " * columns[1] + comment.text.rstrip(" \t")
                else:
                    waiting.append(number)
                    columns = None
            else:
                columns = None
        self._indent_comments(waiting, 0)
        return self._new

    def _indent_comments(self, numbers: list[int], indent: int) -> None:
        # Comments outside procedures are not moved, so none can become a `#line` directive.
        if indent:
            for number in numbers:
                self._new[number] = " " * indent + self._new[number].lstrip()
        numbers.clear()

    @staticmethod
    def _with_comment(
        code: str, old: str, comment: Span | None
    ) -> tuple[str, tuple[int, int] | None]:
        """Append a trailing comment to a line.

        Also returns the comment's old and new column. A comment that was set off by a tab or by
        several spaces keeps its column.
        """
        if comment is None:
            return code, None
        before = old[: comment.column - 1]
        gap, column = before[len(before.rstrip()) :], width(before)
        if width(code + gap) != column and gap not in (" ", "  "):
            gap = " " * max(column - width(code), 1)
        gap = gap or " "
        return code + gap + comment.text.rstrip(" \t"), (column, width(code + gap))


def _without_directives(module: tree.Module) -> Source:
    """The text with directives and skipped lines blanked, at the same offsets."""
    source, pieces, position = module.source, [], 0
    spans = [*module.directives.lines, *module.directives.skipped]
    for span in sorted((s for s in spans if s.source is source), key=lambda s: s.start):
        pieces += [source.text[position : span.start], re.sub(".", " ", span.text)]
        position = span.end
    return Source(source.name, "".join(pieces) + source.text[position:])
