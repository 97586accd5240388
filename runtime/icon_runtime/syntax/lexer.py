"""Splits preprocessed text into tokens, and inserts semicolons at line breaks."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from sys import intern

from icon_runtime.syntax import literals
from icon_runtime.syntax.source import Problem, Span
from icon_runtime.syntax.tokens import (
    BEGINNERS,
    CLOSER_OF,
    CLOSERS,
    ENDERS,
    OPERATORS,
    RESERVED,
    Token,
)

_WORD_KINDS = {word: word.upper() for word in RESERVED}
_INSIDE = r"(?:[^{0}\\\n_]+|_[ \t\f\v\r]*\n\s*|_|\\\^[\s\S]|\\[\s\S])*+"
_STRING, _CSET = ('"' + _INSIDE.format('"'), "'" + _INSIDE.format("'"))
_OPERATOR = "|".join(map(re.escape, sorted(OPERATORS, key=len, reverse=True)))
# An editor may leave a byte-order mark in its buffer.
_TOKEN = re.compile(
    rf"""[ \t\f\v\r\ufeff]*+(?:
        (?P<word>[A-Za-z_]\w*)
      | (?P<newline>\n\s*)
      | (?P<comment>\#.*)
      | (?P<REAL>(?:\d+\.\d*|\.\d+)(?:[eE][+-]?\d*)?|\d+[eE][+-]?\d*)
      | (?P<INTEGER>\d+(?:[rR][0-9A-Za-z]*)?)
      | (?P<operator>[(),]|{_OPERATOR})
      | (?P<STRING>{_STRING}")
      | (?P<CSET>{_CSET}')
      | (?P<unclosed>{_STRING}|{_CSET})
      | (?P<stray>[^!-~\s]+|.)
    )""",
    re.VERBOSE | re.ASCII,
)


@dataclass
class Lexed:
    tokens: list[Token] = field(default_factory=list)
    comments: list[Span] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def lex(text: str, locate: Callable[[int, int], Span]) -> Lexed:
    """Split text into tokens. `locate` gives the span in the source of a range of the text."""
    lexed = Lexed()
    tokens = lexed.tokens
    starts_line, can_end = True, False
    for found in _TOKEN.finditer(text):
        kind = found.lastgroup or ""
        if kind == "newline":
            starts_line = True
            continue
        start, end = found.span(kind)
        word, span = text[start:end], locate(start, end)
        if kind == "word":
            word = intern(word)
            kind = _WORD_KINDS.get(word, "NAME")
        elif kind == "operator":
            word = intern(word)
            kind = OPERATORS[word]
        elif kind == "comment":
            lexed.comments.append(span)
            continue
        elif error := _token_error(kind, word):
            lexed.problems.append(Problem(span, "syntax", error))
            kind = "INVALID"
        if starts_line and can_end and kind in BEGINNERS:
            tokens.append(Token("SEMICOLON", "", tokens[-1].span.after()))
        tokens.append(Token(kind, word, span, starts_line))
        starts_line, can_end = False, kind in ENDERS
    if "$(" in text:
        lexed.tokens = _split_captures(tokens)
    return lexed


def _token_error(kind: str, text: str) -> str | None:
    """The error message for a malformed token, or None."""
    if kind == "unclosed":
        what = "string" if text[0] == '"' else "cset"
        return f"this {what} has no closing quote; to continue it, end the line with `_`"
    if kind == "stray":
        if text[0] in "\u201c\u201d\u2018\u2019":
            return "this is a typographic quote; Icon needs a straight one"
        shown = f"`{text[0]}`"
        if not text[0].isprintable():
            from unicodedata import name

            shown = f"U+{ord(text[0]):04X} ({name(text[0], 'a control code').lower()})"
        return f"the character {shown} can only appear in a literal or a comment"
    return literals.number_fault(text) if kind in ("INTEGER", "REAL") else None


def _split_captures(tokens: list[Token]) -> list[Token]:
    """`$(` is Icon's digraph for `{`, unless `)` closes it: then it captures an expression."""
    opened: list[Token] = []
    captures: set[Token] = set()
    for token in tokens:
        if token.kind in CLOSER_OF:
            opened.append(token)
        elif token.kind in CLOSERS and opened:
            opener = opened.pop()
            if opener.text == "$(" and token.kind == "RPAREN":
                captures.add(opener)
    split: list[Token] = []
    for token in tokens:
        if token in captures:
            split.append(Token("DOLLAR", "$", token.span.part(0, 1), token.starts_line))
            split.append(Token("LPAREN", "(", token.span.part(1, 2)))
        else:
            split.append(token)
    return split
