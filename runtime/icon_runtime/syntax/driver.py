"""Runs the LALR tables over tokens, and recovers from an error at the next statement."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from icon_runtime.syntax import builder
from icon_runtime.syntax.explanations import explain, unclosed
from icon_runtime.syntax.source import Problem
from icon_runtime.syntax.tables import tables
from icon_runtime.syntax.tokens import CLOSER_OF, CLOSERS, Token

_Production = tuple[str, int, Callable[..., Any] | None]
_PROBED_KINDS = ("NAME", "THEN", "OF", "DO", "COLON", "COMMA", "LBRACE", "LPAREN", *CLOSERS)
"""The token kinds that are tested after an error, to tell `explain` what was expected."""
_COMPLETIONS = {"SEMICOLON": ";", "RBRACE": "}", "RPAREN": ")", "RBRACK": "]", "THEN": "then"}
"""The tokens that `completion` tries, in order: those that close the most come first."""
_COMPLETIONS |= {"OF": "of", "COLON": ":", "NAME": "x", "LBRACE": "{"}
"""The tokens to try at the end of unfinished text, those that finish the most first."""


@cache
def _rules() -> list[_Production]:
    return [
        (symbol, length, getattr(builder, alias) if alias else None)
        for symbol, length, alias in tables()["rules"]
    ]


def _shifted(stack: list[int], kind: str) -> list[int] | None:
    """The parser's states after a token, or None if that token cannot come next."""
    actions, states = tables()["actions"], stack[:]
    while (action := actions[states[-1]].get(kind)) is not None:
        if action >= 0:
            return [*states, action]
        symbol, length, _ = _rules()[~action]
        del states[len(states) - length :]
        states.append(actions[states[-1]][symbol])
    return None


def completion(body: list[Token]) -> str | None:
    """Text that completes an unfinished procedure body, or None if the body has an error."""
    states: list[int] | None = [tables()["starts"]["body"][0]]
    for token in body:
        states = states and _shifted(states, token.kind)
    added: list[str] = []
    while states:
        for kind, text in _COMPLETIONS.items():
            if after := _shifted(states, kind):
                # Only the body itself, and not a block or a `case` in it, can take `local` next.
                if kind == "SEMICOLON" and not _shifted(after, "LOCAL"):
                    continue
                if kind == "SEMICOLON":
                    return " ".join(added)
                added.append(text)
                break
        states = after
    return None


class Driver:
    """One LALR parse of a list of tokens that ends with `$END`."""

    def __init__(self, start: str, tokens: list[Token], problems: list[Problem]) -> None:
        first, self._accepting = tables()["starts"][start]
        self._actions = tables()["actions"]
        self._tokens = tokens
        self._problems = problems
        self._states = [first]
        self._values: list[Any] = [None]
        self._ends = [0]
        """For each entry of the stack, the index of the token after it."""
        self._index = 0
        self.wants_more = False
        """Whether the first error is an unexpected end of input."""

    def parse(self) -> Any:
        """The start symbol's value, or None after an error from which there is no recovery."""
        resumed_at = -1
        while not self._run():
            token = self._tokens[self._index]
            if resumed_at < 0:
                self.wants_more = token.kind == "$END"
            if token.kind == "$END" and self._close_brace(report=self._index > resumed_at):
                resumed_at = self._index
                continue
            # An error directly after recovery is probably caused by the first, so skip it.
            if token.kind != "INVALID" and (resumed_at < 0 or self._index > resumed_at + 1):
                expected = {kind for kind in _PROBED_KINDS if self._accepts(kind)}
                stack = [value for value in self._values if isinstance(value, Token)]
                self._problems.append(explain(self._tokens, self._index, expected, stack))
            if not self._skip_statement():
                return None
            resumed_at = self._index
        return self._values[-1]

    def _run(self) -> bool:
        """Parse until the end or an error, and return whether the input was accepted."""
        actions, rules, tokens = self._actions, _rules(), self._tokens
        states, values, ends = self._states, self._values, self._ends
        index, state = self._index, states[-1]
        token = tokens[index]
        kind = token.kind
        while (action := actions[state].get(kind)) is not None:
            if action >= 0:
                state = action
                index += 1
                states.append(state)
                values.append(token)
                ends.append(index)
                token = tokens[index]
                kind = token.kind
                continue
            symbol, length, build = rules[~action]
            if build is None:
                state = states[-1] = actions[states[-2]][symbol]
                continue
            base = len(values) - length
            values[base:] = (build(*values[base:]),)
            state = actions[states[base - 1]][symbol]
            states[base:] = (state,)
            ends[base:] = (index,)
        self._index = index
        return state == self._accepting and kind == "$END"

    def _accepts(self, kind: str) -> bool:
        return _shifted(self._states, kind) is not None

    def _close_brace(self, *, report: bool) -> bool:
        """Insert a missing `}`, so that the contents of the braces stay in the tree."""
        if not self._accepts("RBRACE"):
            return False
        if report:
            opener = next(
                value
                for value in reversed(self._values)
                if isinstance(value, Token) and value.kind == "LBRACE"
            )
            self._problems.append(unclosed(opener))
        place = self._tokens[self._index - 1].span.after()
        self._tokens.insert(self._index, Token("RBRACE", "", place))
        return True

    def _skip_statement(self) -> bool:
        """Put BROKEN in place of the innermost statement or case clause that holds the error."""
        level = len(self._states) - 1
        while level >= 0 and "BROKEN" not in self._actions[self._states[level]]:
            level -= 1
        if level < 0:
            return False
        in_braces = any(
            isinstance(value, Token) and value.kind == "LBRACE"
            for value in self._values[: level + 1]
        )
        start = self._ends[level]
        end = _statement_end(self._tokens, start, self._index, in_braces)
        skipped = self._tokens[start:end]
        if skipped:
            span = skipped[0].span.through(skipped[-1].span)
        else:
            span = self._tokens[end].span.part(0, 0)
        self._states[level + 1 :] = [self._actions[self._states[level]]["BROKEN"]]
        self._values[level + 1 :] = [builder.Skipped(skipped, span)]
        self._ends[level + 1 :] = [end]
        self._index = end
        if self._tokens[end].kind == "$END" and in_braces:
            self._tokens.insert(end, Token("RBRACE", "", span.after()))
        return True


def _statement_end(tokens: list[Token], start: int, error: int, in_braces: bool) -> int:
    """The index of the token that ends the statement in which an error lies."""
    braces = brackets = 0
    first_break = None
    for index in range(start, len(tokens)):
        kind = tokens[index].kind
        if kind == "LBRACE":
            braces += 1
        elif kind == "RBRACE":
            if not braces and in_braces and index >= error:
                break
            braces = max(braces - 1, 0)
        elif kind in CLOSER_OF:
            brackets += 1
        elif kind in CLOSERS:
            brackets = max(brackets - 1, 0)
        elif kind == "SEMICOLON" and not braces and index >= error:
            if not brackets:
                return index
            # The statement continues only if its open bracket is closed within 500 tokens.
            first_break = first_break or index
            if index - first_break > 500:
                break
    return first_break or index
