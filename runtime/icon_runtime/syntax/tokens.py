"""Icon's words and operators, and the classes into which the grammar puts them."""

from __future__ import annotations

from icon_runtime.syntax.source import Span


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


RESERVED = _words("""
    break by case create default do else end every fail global if initial invocable link local
    next not of procedure record repeat return static suspend then to until while
""")
KEYWORDS = _words("""
    allocated ascii clock col collections column control cset current date dateline digits dump e
    error errornumber errortext errorvalue errout eventcode eventsource eventvalue fail features
    file host input interval lcase ldrag letters level line lpress lrelease main mdrag meta mpress
    mrelease null output phi pi pos progname random rdrag regions resize row rpress rrelease shift
    source storage subject time trace ucase version window x y
""")

_AUGMENTABLE = "& ? @ < <= > >= << <<= >> >>= = == === ~= ~== ~=== || ||| + ++ - -- * ** / % ^"
_OPERATOR_CLASSES = {
    "AND": "&",
    "QUESTION": "?",
    "ASSIGN": ":= <- :=: <-> " + " ".join(f"{op}:=" for op in _AUGMENTABLE.split()),
    "BAR": "|",
    "ORDER": "< <= > >= << <<= >> >>=",
    "EQUAL": "= == === ~= ~== ~===",
    "CONCAT": "|| |||",
    "ADD": "+ ++ - --",
    "MULTIPLY": "* ** /",
    "PERCENT": "%",
    "CARET": "^",
    "INFIX": "\\ @ !",
    "TILDE": "~",
    "DOT": ".",
    "DOLLAR": "$",
    "COLON": ":",
    "OFFSET": "+: -:",
    "COMMA": ",",
    "SEMICOLON": ";",
    "LPAREN": "(",
    "RPAREN": ")",
    "LBRACK": "[ $<",
    "RBRACK": "] $>",
    "LBRACE": "{ $(",
    "RBRACE": "} $)",
}
OPERATORS = {op: kind for kind, ops in _OPERATOR_CLASSES.items() for op in ops.split()}

LITERALS = _words("INTEGER REAL STRING CSET")
CLOSER_OF = {"LPAREN": "RPAREN", "LBRACK": "RBRACK", "LBRACE": "RBRACE"}
CLOSERS = frozenset(CLOSER_OF.values())
DECLARERS = _words("GLOBAL INVOCABLE LINK PROCEDURE RECORD")

# A line break stands for a semicolon between a token that can end an expression and one that can
# begin an expression.
_COMPLETE_EXPRESSIONS = LITERALS | _words("NAME BREAK FAIL NEXT RETURN SUSPEND INVALID")
ENDERS = _COMPLETE_EXPRESSIONS | CLOSERS
BEGINNERS = _COMPLETE_EXPRESSIONS | _words("""
    CASE CREATE DEFAULT END EVERY IF INITIAL LOCAL NOT REPEAT STATIC UNTIL WHILE LPAREN LBRACK
    LBRACE AND QUESTION BAR EQUAL CONCAT ADD MULTIPLY CARET INFIX TILDE DOT DOLLAR
""")
OPERAND_ENDS = ENDERS - _words("RETURN SUSPEND BREAK")
"""After a token of one of these kinds, an operator is infix."""


class Token:
    __slots__ = ("kind", "span", "starts_line", "text")

    def __init__(self, kind: str, text: str, span: Span, starts_line: bool = False) -> None:
        self.kind = kind
        """A terminal of the grammar, END, or INVALID for text that the lexer has reported."""
        self.text = text
        """The text after preprocessing. It is empty for an inserted semicolon."""
        self.span = span
        self.starts_line = starts_line

    def __repr__(self) -> str:
        return f"Token({self.kind}, {self.text!r})"
