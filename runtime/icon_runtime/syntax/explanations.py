"""Error messages that say why the parser stopped at a token."""

from __future__ import annotations

from itertools import pairwise

from icon_runtime.syntax import habits
from icon_runtime.syntax.source import Problem
from icon_runtime.syntax.tokens import (
    BEGINNERS,
    CLOSER_OF,
    CLOSERS,
    DECLARERS,
    ENDERS,
    OPERAND_ENDS,
    RESERVED,
    Token,
)

_SPELLINGS = {"RPAREN": ")", "RBRACK": "]", "RBRACE": "}", "LPAREN": "(", "LBRACE": "{"}
_OWNERS = {
    "ELSE": "`if … then`",
    "THEN": "`if`",
    "DO": "`while`, `until`, `every` or `suspend`",
    "OF": "`case`",
    "BY": "`to`",
}
"""For each word that continues a control structure, the structure that it belongs to."""
_CLAUSE_WORDS = {"IF": "then", "CASE": "of", "THEN": "", "OF": "", "DO": ""}
"""For each reserved word on the parser's stack, the word that must come next, if any."""
_CLAUSE_WORDS |= dict.fromkeys(("WHILE", "UNTIL", "EVERY"), "do")
"""The word that each of these still waits for."""
_PART_BEFORE_WORD = {"then": "condition", "of": "value", "do": "control clause"}
_PRECEDE_A_NAME = DECLARERS | {"LOCAL", "STATIC", "DOT", "AND"}


def unclosed(opener: Token) -> Problem:
    closer = _SPELLINGS[CLOSER_OF[opener.kind]]
    return Problem(opener.span, "syntax", f"this `{opener.text}` has no matching `{closer}`")


def describe(token: Token) -> str:
    if not token.text:
        return "the end of the line" if token.kind == "SEMICOLON" else "the end of the text"
    return f"`{token.text}`" if len(token.text) < 30 and "\n" not in token.text else "this"


def explain(tokens: list[Token], index: int, expected: set[str], stack: list[Token]) -> Problem:
    """The problem at `tokens[index]`.

    `expected` has the token kinds that could have come next, and `stack` has the tokens of the
    unfinished rules.
    """
    token = tokens[index]
    before = tokens[index - 1] if index else None
    at_end = token.kind == "$END" or not token.text
    opener = _innermost_open(stack)
    closable = opener is not None and CLOSER_OF[opener.kind] in expected
    after_operand = before is not None and before.kind in ENDERS

    def at(place: Token, message: str) -> Problem:
        return Problem(place.span, "syntax", message)

    # What is missing at the end of a line is shown on the line's last token.
    here = before if before and at_end else token
    found = describe(token)
    instead = f", but found {found}" if token.text or token.kind != "$END" else ""
    if problem := habits.recognize(tokens, index, expected):
        return problem
    if problem := _word_before_brace(tokens, index, expected, stack):
        return problem
    if token.kind in _OWNERS and (after_operand or not before or before.kind == "SEMICOLON"):
        if before and before.text == ";":
            return at(before, f"a semicolon ends the expression, so {found} cannot follow it")
        if not expected & {"THEN", "OF", "RPAREN", "RBRACK"}:
            return at(token, f"this {found} has no {_OWNERS[token.kind]} to belong to")
    if token.text in RESERVED and _is_used_as_name(tokens, index, stack):
        return at(token, f"{found} is a reserved word, and cannot be used as a name")
    if token.kind in ("LOCAL", "STATIC", "INITIAL"):
        return at(token, f"{found} belongs at the start of a procedure, outside any expression")
    if token.kind in DECLARERS:
        return at(token, f"a {found} declaration cannot be inside a procedure")
    if token.kind == "DEFAULT":
        return at(token, "`default` can only start a clause of a `case` expression")
    if token.kind in CLOSERS and (after_operand or not before or before.kind == "SEMICOLON"):
        if opener is None:
            return at(token, f"this {found} has nothing to close")
        if CLOSER_OF[opener.kind] != token.kind:
            if opener.kind == "LBRACE":
                return at(token, f"this {found} has nothing to close")
            return unclosed(opener)
    for kind, word, owner in (
        ("THEN", "then", "condition of `if`"),
        ("OF", "of", "value of `case`"),
    ):
        if kind in expected:
            message = f"expected `{word}` after the {owner}{instead}"
            if token.kind in BEGINNERS:
                return habits.missing_word(token, word, message)
            if before and token.kind == "SEMICOLON" and not token.text:
                return habits.missing_word(before, word, message, after=True)
            return at(here, message)
    if before and "NAME" in expected and not after_operand:
        if opener and before.text == ";" and token.kind == "RBRACE":
            return at(before, "a semicolon cannot follow the last clause of a `case`")
        if before.kind == "SEMICOLON":
            return at(token, f"an expression cannot start with {found}")
        wanted = "an expression" if "LPAREN" in expected else "a name"
        return at(here, f"expected {wanted} after {describe(before)}{instead}")
    if opener and closable and opener.kind != "LBRACE":
        if at_end and not _is_closed_later(tokens, index):
            return unclosed(opener)
        closer = _SPELLINGS[CLOSER_OF[opener.kind]]
        wanted = f"`,` or `{closer}`" if "COMMA" in expected else f"`{closer}`"
        return at(here, f"expected {wanted}{instead}")
    if "COLON" in expected:
        return at(here, f"expected `:` in this clause of `case`{instead}")
    if before is None:
        return at(token, f"an expression cannot start with {found}")
    if before.kind == "OF":
        return at(here, f"expected `{{` after `of`{instead}")
    if stack and stack[0].kind in DECLARERS | {"LOCAL", "STATIC"}:
        if token.text == ":=":
            return at(token, "a declaration cannot give a value; assign it in an expression")
        if token.text == ";" and stack[0].kind in DECLARERS:
            return at(token, "a semicolon cannot follow a declaration")
        wanted = "`(`" if "LPAREN" in expected else "`,`" if "COMMA" in expected else "nothing"
        return at(here, f"expected {wanted} after {describe(before)}{instead}")
    if (
        token.kind in ("COMMA", "COLON", "OFFSET", "SEMICOLON", "END", "$END")
        or token.kind in CLOSERS
    ):
        return at(here, f"{found} cannot follow {describe(before)} here")
    if "DO" in expected and token.kind in BEGINNERS:
        return at(token, f"expected `do` or an operator before {found}")
    return at(token, f"expected an operator or the end of the expression before {found}")


def _word_before_brace(
    tokens: list[Token], index: int, expected: set[str], stack: list[Token]
) -> Problem | None:
    """In `if c { … }` the braces are parsed as the call `c{…}`, so the error comes later."""
    owner = next((each for each in reversed(stack) if each.kind in _CLAUSE_WORDS), None)
    if not (owner and (word := _CLAUSE_WORDS[owner.kind])):
        return None
    depth = 0
    for before, token in pairwise(tokens[tokens.index(owner) : index]):
        if token.kind == "LBRACE" and not depth and before.kind in OPERAND_ENDS:
            # A brace call cannot contain a semicolon, and `if` or `case` cannot end after one.
            is_inside = token is _innermost_open(stack)
            in_block = is_inside and tokens[index].kind in ("SEMICOLON", "COLON")
            if in_block or (not is_inside and word != "do" and word.upper() in expected):
                message = f"expected `{word}` after the {_PART_BEFORE_WORD[word]} of `{owner.text}`"
                return habits.missing_word(token, word, f"{message}, but found `{token.text}`")
        depth += (token.kind in CLOSER_OF) - (token.kind in CLOSERS)
    return None


def _innermost_open(stack: list[Token]) -> Token | None:
    opened: list[Token] = []
    for token in stack:
        if token.kind in CLOSER_OF:
            opened.append(token)
        elif token.kind in CLOSERS and opened:
            opened.pop()
    return opened[-1] if opened else None


def _is_used_as_name(tokens: list[Token], index: int, stack: list[Token]) -> bool:
    token = tokens[index]
    if token.kind == "$END":
        return False
    if tokens[index + 1].kind == "ASSIGN":
        return True
    if not index or token.starts_line:
        return False
    declaring = bool(stack) and stack[0].kind in DECLARERS | {"LOCAL", "STATIC"}
    before = tokens[index - 1].kind
    return before in _PRECEDE_A_NAME - {"AND"} or (declaring and before in ("COMMA", "LPAREN"))


def _is_closed_later(tokens: list[Token], index: int) -> bool:
    depth = 0
    for token in tokens[index : index + 500]:
        depth += (token.kind in ("LPAREN", "LBRACK")) - (token.kind in ("RPAREN", "RBRACK"))
        if depth < 0:
            return True
    return False
