"""Signature help: finds the call whose arguments are being typed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from icon_ls.features.cursor import lex_before, procedure_at
from icon_ls.features.names import declares
from icon_ls.text.labels import parameter_labels
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.builtins.declaration import BuiltinFunction
from icon_runtime.program.model import Program
from icon_runtime.syntax import tree
from icon_runtime.syntax.tokens import CLOSER_OF, CLOSERS, Token

Callee = BuiltinFunction | tree.Procedure | tree.Record


class OpenCall(NamedTuple):
    name: str
    callee: Callee
    parameter: int
    """The index of the parameter at the cursor. Past the last for an extra argument."""


@dataclass
class _Bracket:
    kind: str
    name: str | None
    """The name before the bracket, if the bracket may start a call."""
    commas: int = 0


def _callee_named(program: Program, name: str) -> Callee | None:
    if scope := program.procedures.get(name):
        return scope.procedure
    return program.records.get(name) or FUNCTIONS.get(name)


def open_call(program: Program, module: tree.Module, offset: int) -> OpenCall | None:
    procedure = procedure_at(module, offset)
    if procedure is None:
        return None
    for bracket in reversed(_open_brackets(lex_before(module, offset).tokens)):
        if bracket.kind == "LBRACK" or (bracket.kind == "LPAREN" and not bracket.name):
            continue
        if not bracket.name or declares(procedure, bracket.name):
            return None
        callee = _callee_named(program, bracket.name)
        if callee is None:
            return None
        # In `p{a, b}`, the arguments make one list.
        index = bracket.commas if bracket.kind == "LPAREN" else 0
        if not isinstance(callee, tree.Record) and callee.variadic:
            index = min(index, len(parameter_labels(callee)) - 1)
        return OpenCall(bracket.name, callee, index)
    return None


def _open_brackets(tokens: list[Token]) -> list[_Bracket]:
    """The brackets that are still open after some tokens, outermost first."""
    opened: list[_Bracket] = []
    for index, token in enumerate(tokens):
        if token.kind in CLOSER_OF:
            kinds = [each.kind for each in tokens[max(index - 2, 0) : index]]
            is_call = kinds[-1:] == ["NAME"] and kinds[0] not in ("DOT", "PROCEDURE")
            opened.append(_Bracket(token.kind, tokens[index - 1].text if is_call else None))
        elif token.kind in CLOSERS and opened:
            opened.pop()
        elif token.kind == "COMMA" and opened:
            opened[-1].commas += 1
        elif token.kind == "SEMICOLON":
            # An earlier statement may have been left unfinished.
            while opened and opened[-1].kind != "LBRACE":
                opened.pop()
    return opened
