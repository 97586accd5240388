"""Computes the indent of a line in code that is still being typed.

The declaration is cut off after the line's first token, and completed with the fewest tokens that
make it parse. The usual indentation rules then apply, relative to the actual indents above.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from icon_ls.formatter.indentation import Indenter
from icon_ls.text.as_written import lex_range
from icon_runtime.syntax import files
from icon_runtime.syntax.driver import completion
from icon_runtime.syntax.modules import ModuleParser
from icon_runtime.syntax.tokens import CLOSERS, DECLARERS, Token

_DECLARATION = re.compile(r"\s*(?:procedure|record|global|link|invocable)\b")
_DIRECTIVE = re.compile(r"\s*\$\s*[a-z]")
_GUESSES = ("x", "then", "of", ",", ")", "]", ":")
"""The first tokens to try for an empty line, most likely first."""


def _tokens(text: str) -> list[Token]:
    return lex_range(files.from_text(text, ""), 0, len(text)).tokens


def indent_of(lines: Sequence[str], number: int, step: int) -> int | None:
    """The indent for `lines[number]`, or None to leave the line alone. A tab is one `step`."""
    own = _tokens(lines[number])
    if _DIRECTIVE.match(lines[number]) or (own and own[0].kind in DECLARERS | {"END"}):
        return 0
    start = next((n for n in reversed(range(number)) if _DECLARATION.match(lines[n])), None)
    if start is None:
        return None
    above = "".join(("" if _DIRECTIVE.match(each) else each) + "\n" for each in lines[start:number])
    before = _tokens(above)
    kinds = [token.kind for token in before]
    if kinds[-1] == "INVALID":
        return None
    if kinds[0] != "PROCEDURE" or "RPAREN" not in kinds:
        return step if kinds[-1] in DECLARERS | {"COMMA", "LPAREN"} else 0
    if "END" in kinds:
        return 0
    for first in [own[0].text] if own else _GUESSES:
        body = _tokens(above + first)[kinds.index("RPAREN") + 1 :]
        if (rest := completion(body)) is not None:
            return _last_indent(f"{above}{first} {rest}\nend\n", number - start + 1, step)
    return None


def _last_indent(text: str, last: int, step: int) -> int | None:
    """The indent of line `last`, counted from 1, in a complete declaration."""
    source = files.from_text(text, "")
    indenter, line = Indenter(ModuleParser({}).parse(source), step), 0
    for token in lex_range(source, 0, len(text)).tokens:
        if token.text and token.span.line > line:
            proposed = indenter.propose(token)
            if token.span.line == last:
                return proposed
            written = text[token.span.start - token.span.column + 1 : token.span.start]
            # Ignore a closing bracket's actual indent: it follows from the opening line.
            indent = proposed if token.kind in CLOSERS else len(written.expandtabs(step))
            indenter.commit(token, indent)
        line = max(line, token.span.after().line)
        if "\n" in token.text:
            indenter.continue_on(line)
    return None
