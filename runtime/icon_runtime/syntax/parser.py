"""From tokens to declarations. Each is parsed separately, so an error affects only one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

from icon_runtime.syntax import builder, checks, habits, tree
from icon_runtime.syntax.driver import Driver
from icon_runtime.syntax.explanations import describe
from icon_runtime.syntax.source import Problem, Span
from icon_runtime.syntax.tokens import DECLARERS, Token

_UNICON = ("class", "import", "package")


class Parser:
    def __init__(self, problems: list[Problem]) -> None:
        self.problems = problems
        self.wants_more = False
        """Whether the first error is one that more input could fix."""

    def declarations(self, tokens: list[Token]) -> Iterator[tree.Declaration]:
        for group in split_declarations(tokens):
            if group[0].kind not in DECLARERS:
                self._report_stray(group)
            elif declaration := self.declaration(group):
                yield declaration

    def declaration(self, tokens: list[Token]) -> tree.Declaration | None:
        if tokens[0].kind == "PROCEDURE":
            return self._procedure(tokens)
        declaration: tree.Declaration | None = self._parse("declaration", tokens)
        if declaration is None:
            return _salvage(tokens)
        if isinstance(declaration, tree.Record):
            checks.check_distinct(declaration.fields, self.problems)
        elif isinstance(declaration, tree.Invocable):
            for token in tokens:
                if token.kind == "NAME" and token.text != "all":
                    self._report(token.span, "`invocable` takes `all`, or names in double quotes")
        return declaration

    def parts(self, tokens: list[Token], end: Token) -> list[tree.Expr | builder.Preamble | None]:
        """The statements and `local`, `static` and `initial` clauses of a body."""
        parts: builder.Separated = self._parse("body", tokens, end)
        return parts[::2]

    def _parse(self, start: str, tokens: list[Token], end: Token | None = None) -> Any:
        last = Token("$END", end.text, end.span) if end else end_after(tokens[-1])
        clean = not self.problems
        driver = Driver(start, [*tokens, last], self.problems)
        value = driver.parse()
        self.wants_more |= clean and driver.wants_more and not last.text
        return value

    def _report(self, span: Span, message: str) -> None:
        self.problems.append(Problem(span, "syntax", message))

    def _report_stray(self, tokens: list[Token]) -> None:
        """Report tokens that are outside any declaration."""
        first = tokens[0]
        if word := _unicon_word(tokens):
            message = f"`{word.text}` is Unicon, not Icon: these tools read only Icon 9.5"
            self.problems.append(Problem(word.span, "unicon", message))
        elif first.kind == "SEMICOLON":
            self._report(first.span, "a semicolon cannot follow a declaration")
        elif first.kind == "END":
            self._report(first.span, "this `end` has no procedure to close")
        elif problem := habits.outside_procedure(tokens):
            self.problems.append(problem)
        elif first.kind != "INVALID":
            self._report(
                first.span,
                f"{describe(first)} is outside any procedure, where only `procedure`, `record`, "
                "`global`, `link` and `invocable` declarations can be",
            )

    def _procedure(self, tokens: list[Token]) -> tree.Procedure | None:
        span = tokens[0].span.through(tokens[-1].span)
        closed = tokens[-1].kind == "END"
        end = tokens[-1] if closed else end_after(tokens[-1])
        inside = tokens[:-1] if closed else tokens
        cut = _heading_end(inside)
        problems_before = len(self.problems)
        heading: builder.Heading | None = self._parse("heading", inside[:cut])
        body = inside[cut:]
        if body and body[0].kind == "SEMICOLON":
            body = body[1:]
        elif heading and (body or closed) and not (following := [*body, end][0]).starts_line:
            self._report(following.span, "a line break or `;` must follow a procedure's heading")
        parts = self.parts(body, end)
        if not closed:
            self.wants_more |= not self.problems
            place = tokens[0].span.through(heading.name.span) if heading else tokens[0].span
            self._report(place, "this procedure has no `end`")
        elif parts[-1] is not None and len(self.problems) == problems_before:
            self._report(end.span, "a line break or `;` must come before `end`")
        if heading is None:
            names = _names(inside[:cut])
            if not names or inside[1].kind != "NAME":
                return None
            # The parameters are uncertain, so let the procedure take any number of arguments.
            heading = builder.Heading(names[0], names[1:], len(names) > 1)
        return self.assemble(span, heading, parts, end.span)

    def assemble(
        self,
        span: Span,
        heading: builder.Heading,
        parts: Iterable[tree.Expr | builder.Preamble | None],
        end: Span,
    ) -> tree.Procedure:
        """Build a procedure from its heading and the parts of its body, and check both."""
        declared: dict[str, list[tree.Identifier]] = {"LOCAL": [], "STATIC": []}
        in_order = list(heading.parameters)
        used: dict[str, None] = {}
        initial, body, started = None, [], False
        for part in parts:
            if not isinstance(part, builder.Preamble):
                started |= not isinstance(part, tree.Broken)
                if part is not None:
                    body.append(checks.check_statement(part, used, self.problems))
                continue
            word = part.word
            if started:
                rule = "once, " if word.kind == "INITIAL" else "before `initial` and "
                self._report(
                    word.span, f"`{word.text}` must come {rule}before the first expression"
                )
            if word.kind != "INITIAL":
                names = builder.identifiers(part.content)
                declared[word.kind] += names
                in_order += names
            elif started:
                body.append(checks.check_statement(part.content, used, self.problems))
            else:
                initial, started = checks.check_statement(part.content, used, self.problems), True
        checks.check_distinct(in_order, self.problems)
        locals_, statics = tuple(declared["LOCAL"]), tuple(declared["STATIC"])
        return tree.Procedure(
            span, *heading, locals_, statics, initial, tuple(body), end, tuple(used)
        )


def end_after(token: Token) -> Token:
    return Token("$END", "", token.span.after())


def split_declarations(tokens: list[Token]) -> Iterator[list[Token]]:
    """The tokens of each declaration, and of each stretch of other text between declarations."""
    start = 0
    while start < len(tokens):
        end = _procedure_end(tokens, start) if tokens[start].kind == "PROCEDURE" else None
        if end is None:
            end = start + 1
            while end < len(tokens) and not _starts_declaration(tokens, start, end):
                end += 1
        group = tokens[start:end]
        if len(group) > 1 and group[-1].kind == "SEMICOLON" and not group[-1].text:
            group.pop()
        yield group
        start = end


def _starts_declaration(tokens: list[Token], start: int, index: int) -> bool:
    token, before = tokens[index], tokens[index - 1]
    if token.kind in DECLARERS:
        return token.starts_line or before.kind not in ("COMMA", "LPAREN", "DOT")
    # Only a procedure can contain a semicolon, so a semicolon ends any other declaration.
    return tokens[start].kind in DECLARERS - {"PROCEDURE"} and (
        before.kind == "SEMICOLON" and not before.text
    )


def _unicon_word(tokens: list[Token]) -> Token | None:
    for word, following in pairwise(tokens):
        if word.text in _UNICON and following.kind in ("NAME", "STRING"):
            return word
    return None


def _procedure_end(tokens: list[Token], start: int) -> int | None:
    """The index after a procedure's `end`, skipping any `end` that is misused as a name."""
    fallback = None
    for index in range(start + 1, len(tokens)):
        token = tokens[index]
        if token.kind == "END":
            following = tokens[index + 1] if index + 1 < len(tokens) else None
            ends_line = not following or following.starts_line or following.kind in DECLARERS
            if ends_line and (token.starts_line or tokens[index - 1].kind == "SEMICOLON"):
                return index + 1
            fallback = index + 1
        elif token.kind == "PROCEDURE" and token.starts_line:
            break
    return fallback


def _heading_end(tokens: list[Token]) -> int:
    for index, token in enumerate(tokens):
        if token.kind in ("RPAREN", "SEMICOLON"):
            return index + (token.kind == "RPAREN")
    return len(tokens)


def _names(tokens: list[Token]) -> tuple[tree.Identifier, ...]:
    return tuple(builder.identifier(token) for token in tokens if token.kind == "NAME")


def _salvage(tokens: list[Token]) -> tree.Declaration | None:
    """A best guess at a malformed declaration, so that uses of its names are not reported too."""
    span, names = tokens[0].span.through(tokens[-1].span), _names(tokens)
    match tokens[0].kind:
        case "GLOBAL" if names:
            return tree.Global(span, names)
        case "LINK" if names:
            # Keep only well-delimited names: a wrong one would be reported as a missing module.
            kinds = ["COMMA", *(each.kind for each in tokens[1:]), "COMMA"]
            whole = zip(kinds, tokens[1:], kinds[2:], strict=False)
            kept = [each for before, each, after in whole if before == after == "COMMA"]
            return tree.Link(span, _names(kept))
        case "RECORD" if names:
            return tree.Record(span, names[0], names[1:])
    return None
