"""The space between the tokens of a line."""

from __future__ import annotations

from itertools import pairwise

from icon_ls.text.as_written import lex_range
from icon_runtime.syntax import files
from icon_runtime.syntax.tokens import CLOSER_OF, CLOSERS, OPERAND_ENDS, OPERATORS, Token

_OPERATOR_KINDS = frozenset(OPERATORS.values()) - CLOSERS - set(CLOSER_OF) - {"COMMA", "SEMICOLON"}


def gaps(tokens: list[Token]) -> dict[Token, str]:
    """The space to put before each token, if it is on the same line as the previous token."""
    chosen = {}
    opened: list[tuple[str, bool]] = []
    """Each open bracket, and whether it follows an operand."""
    is_prefix = False
    touching = {b for a, b in pairwise(tokens) if a.span.end == b.span.start}
    # A section's colon has space on both sides or on neither, as its author chose.
    tight_colons = {
        colon
        for colon, following in pairwise(tokens)
        if colon.kind in ("COLON", "OFFSET") and colon in touching and following in touching
    }
    for before, token in pairwise(tokens):
        follows_operand = before.kind in OPERAND_ENDS
        inside, postfix = opened[-1] if opened else ("", False)
        tight = _is_tight(before, token, is_prefix, postfix)
        tight |= before in tight_colons or token in tight_colons
        gap = "" if tight and _can_touch(before, token) else " "
        written = token.span.source.text[before.span.end : token.span.start]
        if inside == "LBRACE" and "COLON" in (before.kind, token.kind):
            # Keep the author's spacing around the colon of a `case` clause.
            gap = written if written or token.kind == "COLON" else " "
        chosen[token] = gap
        is_prefix = token.kind in _OPERATOR_KINDS - {"COLON", "OFFSET"} and not follows_operand
        if token.kind in CLOSER_OF:
            opened.append((token.kind, follows_operand))
        elif token.kind in CLOSERS and opened:
            opened.pop()
    return chosen


def _is_tight(before: Token, token: Token, after_prefix: bool, postfix: bool) -> bool:
    """Whether the style puts no space between two tokens.

    `after_prefix` says that `before` is a prefix operator, and `postfix` that the innermost open
    bracket follows an operand, as in `p{…}`.
    """
    kinds = before.kind, token.kind
    if token.kind in ("RPAREN", "RBRACK") or before.kind in ("LPAREN", "LBRACK"):
        return True
    if token.kind == "COMMA":
        return before.kind != "COMMA"
    if token.kind == "SEMICOLON" or after_prefix or before.kind == "DOT":
        return True
    if before.kind == "LBRACE" or token.kind == "RBRACE":
        return postfix or kinds == ("LBRACE", "RBRACE")
    return (token.kind in CLOSER_OF or token.kind == "DOT") and before.kind in OPERAND_ENDS


def _can_touch(before: Token, token: Token) -> bool:
    """Whether two tokens still lex as the same two with no space between them."""
    if before.span.end == token.span.start:
        return True
    text = before.text + token.text
    joined = lex_range(files.from_text(text, ""), 0, len(text)).tokens
    return [each.text for each in joined] == [before.text, token.text] and before.text != "$"
