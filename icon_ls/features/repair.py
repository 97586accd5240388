"""Completes a half-typed field reference, so that the type of its base can be inferred.

For example, `if f(p.` becomes `if f(p._) then 0`. Only the procedure is parsed again, from a
source of its own, so the workspace's trees are not disturbed.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from icon_ls.features.cursor import nodes_at
from icon_ls.text.as_written import lex_range
from icon_runtime.program.expressions import definitions_in
from icon_runtime.program.model import Program
from icon_runtime.program.scopes import Resolver
from icon_runtime.syntax import files, tree
from icon_runtime.syntax.modules import ModuleParser
from icon_runtime.syntax.source import Source, Span
from icon_runtime.syntax.tokens import Token

_PLACEHOLDER = "_"
_CLOSERS = {"LPAREN": ")", "LBRACK": "]", "LBRACE": "}"}
_CLOSING = ("RPAREN", "RBRACK", "RBRACE")
_ENDINGS = ("", " then 0", " of {default: 0}", ": 0")
"""What may be missing after an expression: the rest of an `if`, a `case` or a case clause."""
_REST_OF_WORD = re.compile(r"\w*")


class Repaired(NamedTuple):
    program: Program
    """A copy of the program, with the repaired procedure in place of the original."""
    procedure: tree.Procedure
    field: tree.Field


def field_named_at(module: tree.Module, offset: int) -> tree.Field | None:
    """The field reference whose name starts at an offset."""
    for node in reversed(nodes_at(module, offset)):
        if isinstance(node, tree.Field) and node.field.span.start == offset:
            return node
    return None


def repair(
    program: Program, module: tree.Module, procedure: tree.Procedure, word: Span
) -> Repaired | None:
    """The repair with the fewest errors. `word` is what has been typed after the dot."""
    name, definitions = procedure.name.name, definitions_in(module)
    original = program.procedures.get(name)
    if not original or original.procedure is not procedure:
        return None
    best: tuple[int, tree.Procedure, tree.Field] | None = None
    for text in _candidates(procedure, word):
        source = files.from_text(text, word.source.name, encoding=word.source.encoding)
        parsed = ModuleParser(definitions).parse(source)
        field = field_named_at(parsed, word.start - procedure.span.start)
        errors = len(parsed.problems)
        if field and (best is None or errors < best[0]):
            assert isinstance(parsed.declarations[0], tree.Procedure)
            best = errors, parsed.declarations[0], field
            if not errors:
                break
    if best is None:
        return None
    _, repaired, field = best
    resolver = Resolver()
    resolver.globals.update(program.globals)
    procedures = {**program.procedures, name: resolver.scope(repaired, original.module)}
    return Repaired(
        replace(program, globals=resolver.globals, procedures=procedures), repaired, field
    )


def _candidates(procedure: tree.Procedure, word: Span) -> Iterator[str]:
    """Texts for the procedure: first those that keep the rest of the line, then those without."""
    source, text = word.source, word.source.text
    rest = _REST_OF_WORD.match(text, word.end)
    assert rest
    line_end = text.index("\n", word.end)
    on_line = lex_range(source, rest.end(), line_end).tokens
    code_end = max((each.span.end for each in on_line if each.text), default=rest.end())
    before = text[procedure.span.start : word.start] + _PLACEHOLDER
    after = text[line_end : procedure.span.end]
    for stop in dict.fromkeys((code_end, rest.end())):
        for closers in dict.fromkeys(("", _closers(source, procedure.span.start, stop))):
            for ending in _ENDINGS:
                yield before + text[rest.end() : stop] + closers + ending + after


def _closers(source: Source, start: int, stop: int) -> str:
    """What closes the brackets that are open at `stop`, out to a brace of an earlier line."""
    opened: list[Token] = []
    for token in lex_range(source, start, stop).tokens:
        if token.kind in _CLOSERS:
            opened.append(token)
        elif token.kind in _CLOSING and opened:
            opened.pop()
    line_start = source.text.rfind("\n", 0, stop) + 1
    closers = ""
    for token in reversed(opened):
        if token.kind == "LBRACE" and token.span.start < line_start:
            break
        closers += _CLOSERS[token.kind]
    return closers
