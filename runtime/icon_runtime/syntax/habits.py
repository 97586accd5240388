"""Messages and corrections for syntax errors that are misspellings, or another language's syntax.

These functions are called only after an error, so they never change what is accepted.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise

from icon_runtime.syntax.source import Correction, Problem, Span
from icon_runtime.syntax.tokens import (
    BEGINNERS,
    DECLARERS,
    KEYWORDS,
    OPERAND_ENDS,
    RESERVED,
    Token,
)

_LINE_LIMIT = 200
"""The most tokens of a line that are searched on each side of an error."""
_INFIX_WORDS = {"and": "&", "or": "|", "mod": "%"}
_ELSE_IF = ("elif", "elsif", "elseif")
_DEFINERS = ("def", "function", "func", "fn", "sub")
_VARIABLE_WORDS = ("var", "let", "const", "int", "float", "double", "char", "bool")
_KEYWORD_SYNONYMS = {"stdin": "input", "stdout": "output", "stderr": "errout", "nil": "null"}
AND_MESSAGE = "Icon has no `&&`; `a & b` succeeds if both do"


def recognize(tokens: list[Token], index: int, expected: set[str]) -> Problem | None:
    """The problem at `tokens[index]`, if its line has a known habit. See `explain`."""
    start = end = index
    while start and index - start < _LINE_LIMIT and not tokens[start].starts_line:
        start -= 1
    while end + 1 < len(tokens) and end - index < _LINE_LIMIT and not tokens[end + 1].starts_line:
        end += 1
    line, place = tokens[start : end + 1], index - start
    return (
        _comment(line, place)
        or _operator(tokens, index)
        or _for_loop(tokens, start, index)
        or _word(tokens, index, expected)
        or _colon(tokens, start, index, expected)
    )


def outside_procedure(tokens: list[Token]) -> Problem | None:
    """The problem with some text between declarations, if it starts with a known habit."""
    first = tokens[0]
    if first.kind == "NAME" and tokens[1:] and tokens[1].kind == "NAME":
        if first.text in _DEFINERS:
            message = f"Icon has no `{first.text}`; write `procedure name(…)`, the body, and `end`"
            return Problem(first.span, "syntax", message)
        return _misspelling(first, (kind.lower() for kind in DECLARERS))
    return _comment(tokens[:2], 1)


def missing_word(token: Token, word: str, message: str, *, after: bool = False) -> Problem:
    """A problem at a token, before or after which a reserved word is to be inserted."""
    if after:
        correction = Correction(f"Insert `{word}`", token.span.after(), f" {word}")
    else:
        space = "" if token.span.source.text[token.span.start - 1].isspace() else " "
        correction = Correction(f"Insert `{word}`", token.span.part(0, 0), f"{space}{word} ")
    is_written = token.span.text == token.text
    return Problem(token.span, "syntax", message, correction=correction if is_written else None)


def unknown_keyword(span: Span, name: str) -> Problem:
    """The problem with `&name`, which may be a misspelling or the second half of `a && name`."""
    from difflib import get_close_matches

    if span.text.startswith("&") and span.source.text[span.start - 1] == "&":
        correction = Correction("Change to `&`", span.part(0, 1), "")
        return Problem(span, "unknown-keyword", AND_MESSAGE, correction=correction)
    message = f"`&{name}` is not a keyword"
    close = get_close_matches(_KEYWORD_SYNONYMS.get(name, name.lower()), KEYWORDS, 1)
    if not close:
        return Problem(span, "unknown-keyword", message)
    meant = "&" + close[0]
    change = Correction(f"Change to `{meant}`", span, meant) if span.text == "&" + name else None
    return Problem(
        span, "unknown-keyword", f"{message}; did you mean `{meant}`?", correction=change
    )


def _changing(first: Token, text: str, message: str, last: Token | None = None) -> Problem:
    """A problem that is put right by replacing some tokens, unless they come from a macro."""
    span = first.span.through((last or first).span)
    is_written = all(each.span.text == each.text for each in (first, last or first))
    correction = Correction(f"Change to `{text.strip()}`", span, text) if is_written else None
    return Problem(span, "syntax", message, correction=correction)


def _are_joined(first: Token, second: Token, text: str) -> bool:
    """Whether two tokens spell `text`, with no space between them."""
    return first.text + second.text == text and first.span.end == second.span.start


def _comment(line: list[Token], error: int) -> Problem | None:
    """`// comment` or `/* comment */`, at or before the error."""
    for place, (first, second) in enumerate(pairwise(line[: error + 2])):
        is_line = _are_joined(first, second, "//")
        if is_line or _are_joined(first, second, "/*"):
            message = "a comment starts with `#`, and runs to the end of the line"
            written = [each.text for each in line[place:] if each.text]
            if is_line or written[-2:] == ["*", "/"]:
                return _changing(first, "#", message, second)
            return Problem(first.span.through(second.span), "syntax", message)
    return None


def _operator(tokens: list[Token], index: int) -> Problem | None:
    """`&&`, or `i++` with no operand after it."""
    if index < 2:
        return None
    operand, last, token = tokens[index - 2 : index + 1]
    if _are_joined(operand, last, "&&"):
        return _changing(operand, "&", AND_MESSAGE, last)
    is_step = last.text in ("++", "--") and operand.kind in OPERAND_ENDS
    if is_step and operand.span.end == last.span.start:
        meant = f"{last.text[0]}:= 1"
        message = f"Icon has no postfix `{last.text}`; write `{meant}`"
        if token.kind in ("RPAREN", "RBRACK", "COMMA"):
            # The old value is wanted, and the assignment would give the new one.
            return Problem(last.span, "syntax", message)
        return _changing(last, " " + meant, message)
    return None


def _for_loop(tokens: list[Token], start: int, index: int) -> Problem | None:
    """A line that starts with `for`."""
    word = tokens[start]
    if word.text not in ("for", "foreach") or tokens[start + 1].kind == "ASSIGN":
        return None
    message = f"Icon has no `{word.text}`; write `every x := !L do …` or `every i := 1 to n do …`"
    if index == start + 1 and [each.kind for each in tokens[index : index + 2]] == [
        "NAME",
        "ASSIGN",
    ]:
        return _changing(word, "every", message)
    heading = tokens[start : start + 5]
    if (
        len(heading) == 5
        and heading[2].text == "in"
        and heading[1].kind == heading[3].kind == "NAME"
    ):
        _, name, _, items, closer = heading
        text = f"every {name.text} := !{items.text}"
        if closer.kind == "COLON":
            return _changing(word, text + " do", message, closer)
        if closer.kind in ("DO", "LBRACE"):
            return _changing(word, text + " do" * (closer.kind != "DO"), message, items)
    return Problem(word.span, "syntax", message)


def _word(tokens: list[Token], index: int, expected: set[str]) -> Problem | None:
    """A name that stands for a reserved word or an operator, at the error or just before it."""
    token = tokens[index]
    before = tokens[index - 1] if index else None
    if token.kind == "NAME" and before and before.kind in OPERAND_ENDS:
        if meant := _INFIX_WORDS.get(token.text):
            return _changing(token, meant, f"Icon has no `{token.text}`; write `{meant}`")
        if token.text == "in":
            message = "Icon has no `in`; write `member(S, x)` for a set or table, or `x === !L`"
            return Problem(token.span, "syntax", message)
    starts = index == 1 or (index > 1 and tokens[index - 2].kind not in ("DOT", *DECLARERS))
    first = before if before and before.kind == "NAME" and starts else None
    for each in (token, first):
        if each and each.text in _ELSE_IF:
            return _changing(each, "else if", f"Icon has no `{each.text}`; write `else if`")
    if token.kind == "NAME":
        wanted = [word for word in ("then", "do", "of") if word.upper() in expected]
        if problem := _misspelling(token, [*wanted, "else"]):
            return problem
    if first and token.kind in BEGINNERS:
        if first.text in _VARIABLE_WORDS and token.kind == "NAME":
            message = (
                f"Icon has no `{first.text}`; list variables after `local` at the start of the "
                "procedure, and assign with `:=`"
            )
            if tokens[index + 1].text in ("=", ":="):
                return _changing(first, f"{token.text} :=", message, tokens[index + 1])
            return Problem(first.span, "syntax", message)
        return _misspelling(first, RESERVED - {"end", "fail", "next"})
    return None


def _misspelling(token: Token, words: Iterable[str]) -> Problem | None:
    """The problem, if a name is one slip of the fingers away from one of some reserved words."""
    close = [word for word in words if _is_slip(token.text.lower(), word)]
    if len(close) != 1:
        return None
    message = f"`{token.text}` is not a reserved word; did you mean `{close[0]}`?"
    return _changing(token, close[0], message)


def _is_slip(text: str, word: str) -> bool:
    """Whether two letters are swapped or, in a longer word, one is added, lost or changed."""
    same = next((i for i, (a, b) in enumerate(zip(text, word, strict=False)) if a != b), None)
    if same is None:
        return text == word or (len(word) > 3 and abs(len(text) - len(word)) == 1)
    mine, theirs = text[same:], word[same:]
    if mine[1::-1] + mine[2:] == theirs:
        return True
    return len(word) > 3 and (theirs in (mine[1:], theirs[0] + mine, theirs[0] + mine[1:]))


def _colon(tokens: list[Token], start: int, index: int, expected: set[str]) -> Problem | None:
    """The colon of `if c:`, `while c:` and `else:`."""
    token = tokens[index]
    if token.kind != "COLON" or not index:
        return None
    braces = "and put `{ }` around a body of several statements"
    if tokens[index - 1].kind == "ELSE":
        correction = (
            Correction("Remove the `:`", token.span, "") if token.span.text == ":" else None
        )
        message = f"write `else` with no `:`, {braces}"
        return Problem(token.span, "syntax", message, correction=correction)
    # A loop needs no `do`, so the parser has already ended it.
    kinds = [each.kind for each in tokens[start:index]]
    is_loop = kinds[:1] in (["WHILE"], ["UNTIL"], ["EVERY"]) and "DO" not in kinds
    if "THEN" not in expected and not (is_loop and expected.isdisjoint(("RPAREN", "RBRACK"))):
        return None
    word = "then" if "THEN" in expected else "do"
    return _changing(token, f" {word}", f"write `{word}` in place of `:`, {braces}")
