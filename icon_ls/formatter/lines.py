"""Puts each line together again from its indentation, tokens and comment."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace

from icon_ls.features.cursor import lex_range
from icon_ls.formatter.indentation import STEP, Indenter
from icon_ls.formatter.spacing import gaps
from icon_runtime.syntax import limits, tree
from icon_runtime.syntax.lexer import lex
from icon_runtime.syntax.preprocessor import PREDEFINED, Includer, Preprocessor
from icon_runtime.syntax.source import Anchor, Source, Span
from icon_runtime.syntax.tokens import Token


class CannotFormat(Exception):
    """The file is left alone. The message says why."""


def format_lines(module: tree.Module, include: Includer) -> list[str]:
    """The formatted text, with a line for each line of the source."""
    source = module.source
    if module.problems:
        raise CannotFormat(str(module.problems[0]))
    lines = _Layout(module).lines()
    formatted = replace(source, text="\n".join(lines) + "\n", renumberings={})
    if formatted.text != source.text and _meaning(formatted, include) != _meaning(source, include):
        # A definition can be half of a token, and then a space beside its name matters.
        raise CannotFormat(f"{source.name}: its `$define`s depend on how it is spaced")
    return lines


def _meaning(source: Source, include: Includer) -> list[str]:
    reader = Preprocessor(PREDEFINED, 0, include, limits.SOURCE_SIZE)
    reader.read(Anchor(source, 0), lambda _: len(source.text))
    return [token.text for token in lex(*reader.output.take_text()).tokens]


def _width(text: str) -> int:
    return len(text.expandtabs())


class _Layout:
    def __init__(self, module: tree.Module) -> None:
        source = self._source = module.source
        self._old = source.text.split("\n")[:-1]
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

    def lines(self) -> list[str]:
        waiting: list[int] = []
        """Lines with only a comment, which are indented as the code below them is."""
        columns: tuple[int, int] | None = None
        """Where the last line's trailing comment was, and now is."""
        for number, old in enumerate(self._old):
            tokens, comment = self._tokens.get(number), self._comments.get(number)
            continued = number - 1 in self._in_literal
            if continued:
                self._indenter.continue_on(number + 1)
            elif tokens:
                indent = self._indenter.indent(tokens[0])
                self._indent_comments(waiting, STEP if tokens[0].kind == "END" else indent)
            if continued or number in self._in_literal or "\f" in old or "\ufeff" in old:
                self._new[number], columns = old, None
            elif tokens:
                code = " " * indent + tokens[0].text
                code += "".join(self._gaps[token] + token.text for token in tokens[1:])
                self._new[number], columns = self._with_comment(code, old, comment)
            elif comment and comment.column > 1:
                if columns and columns[0] == _width(old[: comment.column - 1]):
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
        # Outside procedures, comments stay as they are. So none becomes a `#line` directive.
        if indent:
            for number in numbers:
                self._new[number] = " " * indent + self._new[number].lstrip()
        numbers.clear()

    @staticmethod
    def _with_comment(
        code: str, old: str, comment: Span | None
    ) -> tuple[str, tuple[int, int] | None]:
        """A comment that was set off by a tab or by several spaces keeps its column."""
        if comment is None:
            return code, None
        before = old[: comment.column - 1]
        gap, column = before[len(before.rstrip()) :], _width(before)
        if _width(code + gap) != column and gap not in (" ", "  "):
            gap = " " * max(column - _width(code), 1)
        gap = gap or " "
        return code + gap + comment.text.rstrip(" \t"), (column, _width(code + gap))


def _without_directives(module: tree.Module) -> Source:
    """The text with directives and skipped lines blanked, at the same offsets."""
    source, pieces, position = module.source, [], 0
    spans = [*module.directives.lines, *module.directives.skipped]
    for span in sorted((s for s in spans if s.source is source), key=lambda s: s.start):
        pieces += [source.text[position : span.start], re.sub(".", " ", span.text)]
        position = span.end
    return Source(source.name, "".join(pieces) + source.text[position:])
