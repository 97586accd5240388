"""Parses text that is not a whole file: an expression, or a line typed at a prompt."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from icon_runtime.syntax import builder, files, limits, tree
from icon_runtime.syntax.lexer import lex
from icon_runtime.syntax.modules import no_includes
from icon_runtime.syntax.parser import Parser, split_declarations
from icon_runtime.syntax.preprocessor import (
    PREDEFINED,
    Includer,
    Preprocessor,
    unclosed_conditionals,
)
from icon_runtime.syntax.source import Anchor, Problem, Source
from icon_runtime.syntax.tokens import DECLARERS, Token

PROCEDURE_NAME = "(expression)"
"""The name of a fragment's procedure. No program can declare it."""


@dataclass(frozen=True, eq=False)
class Fragment:
    module: tree.Module
    """The text's declarations, and all of the text's problems."""
    procedure: tree.Procedure
    """A procedure with no parameters, whose body is the text's expressions."""
    incomplete: bool
    """Whether the only error is that the text ends too soon."""
    definitions: dict[str, str]
    """The preprocessor's definitions after the text."""

    @property
    def problems(self) -> tuple[Problem, ...]:
        return self.module.problems

    @property
    def expression(self) -> tree.Expr:
        """The text's expressions as a single one, as if they were in braces."""
        body, span = self.procedure.body, self.procedure.span
        if len(body) == 1:
            return body[0]
        return tree.Compound(span, span, body) if body else tree.Empty(span, span)


def parse_fragment(
    text: str | Source,
    name: str = "expression",
    *,
    definitions: Mapping[str, str] = PREDEFINED,
    include: Includer = no_includes,
) -> Fragment:
    """Parse expressions and declarations in any order."""
    source = files.from_text(text, name) if isinstance(text, str) else text
    preprocessor = Preprocessor(definitions, 0, include, limits.SOURCE_SIZE)
    preprocessor.read(Anchor(source, 0), lambda _: len(source.text))
    output = preprocessor.output
    lexed = lex(*output.take_text())
    problems = output.problems + lexed.problems
    continued = len(problems) == 1 and re.search(
        r"""^["'].*_\s*\n\Z""", problems[0].span.text, re.S
    )
    parser = Parser(problems)
    whole = source.span(0, len(source.text.rstrip()))
    end = Token("$END", "", whole.after())
    declarations, parts = [], []
    for group in split_declarations(lexed.tokens):
        if group[0].kind not in DECLARERS:
            parts += [part for part in parser.parts(group, end) if part is not None]
        elif declaration := parser.declaration(group):
            declarations.append(declaration)
    heading = builder.Heading(tree.Identifier(whole.part(0, 0), PROCEDURE_NAME), (), False)
    procedure = parser.assemble(whole, heading, parts, end.span)
    unclosed = unclosed_conditionals(output.conditionals)
    incomplete = parser.wants_more or bool(continued) or bool(unclosed and not problems)
    module = tree.Module(
        source,
        tuple(declarations),
        tuple(lexed.comments),
        (*problems, *unclosed),
        output.directives,
    )
    return Fragment(module, procedure, incomplete, preprocessor.definitions)
