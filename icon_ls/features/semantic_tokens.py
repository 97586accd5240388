"""Semantic tokens: the kind of each name, and which operations generate or may fail."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from enum import IntFlag, auto
from functools import cache
from weakref import WeakKeyDictionary

from icon_ls.features.names import declared_in
from icon_ls.text.as_written import own_declarations
from icon_runtime.analysis import Analysis
from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.builtins.declaration import Results
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

TYPES = (
    *("function", "struct", "variable", "parameter", "property", "macro", "namespace"),
    *("operator", "keyword"),
)


class TokenModifier(IntFlag):
    DECLARATION = auto()
    STATIC = auto()
    DEFAULT_LIBRARY = auto()
    GLOBAL = auto()
    GENERATOR = auto()
    MAY_FAIL = auto()


MODIFIERS = ("declaration", "static", "defaultLibrary", "global", "generator", "mayFail")
"""The LSP names of `TokenModifier`'s members, in order."""

_RawToken = tuple[Span, str, int, str | None]
"""A span, a token type, modifiers, and the callee's name if the token is a call.

The callee's modifiers are added later, since they can change without an edit to this procedure.
"""

_BY_KIND: dict[str, tuple[str, int]] = {
    "parameter": ("parameter", 0),
    "local": ("variable", 0),
    "undeclared": ("variable", 0),
    "static": ("variable", TokenModifier.STATIC),
    "global": ("variable", TokenModifier.GLOBAL),
    "procedure": ("function", 0),
    "record": ("struct", 0),
    "function": ("function", TokenModifier.DEFAULT_LIBRARY),
}
_token_cache: WeakKeyDictionary[Scope, list[_RawToken]] = WeakKeyDictionary()
"""Each procedure's tokens. A `Scope` is replaced if its text or name resolution changes."""


def classify(
    analysis: Analysis, within: Span, checkpoint: Callable[[], None]
) -> list[tuple[int, int, str, int]]:
    """The start, end, type and modifiers of each token, in order."""
    program, source = analysis.program, within.source
    module = analysis.module

    @cache
    def of_calling(name: str | None) -> int:
        """The modifiers for a call of a global."""
        symbol = program.globals.get(name or "")
        if symbol is None or symbol.kind == "record" or not analysis.is_constant(symbol):
            return 0
        if symbol.kind == "function":
            return _of_results(FUNCTIONS[symbol.name].results)
        shape = analysis.summary(symbol.name)
        return TokenModifier.GENERATOR * shape.generates | TokenModifier.MAY_FAIL * shape.can_fail

    marks: list[_RawToken] = []
    for declaration in own_declarations(module):
        if declaration.span.start <= within.end and within.start <= declaration.span.end:
            checkpoint()
            marks += _in_declaration(analysis, declaration)
    # Tokens from a macro's expansion have the span of the macro's name. The macro tokens are added
    # last, so that they override those.
    directives = module.directives
    marks += [
        (each.span, "macro", TokenModifier.DECLARATION, None) for each in directives.definitions
    ]
    marks += [(each.span, "macro", 0, None) for each in directives.expansions]
    found = {}
    first, last = within.start, within.end
    for span, kind, modifiers, callee in marks:
        if span.source is source and first < (end := span.end) and (start := span.start) < last:
            found[start] = start, end, kind, modifiers | of_calling(callee)
    return sorted(found.values())


def _of_results(results: Results) -> int:
    generates = results.most is None or results.most > 1
    may_fail = results.returns and not results.least
    return TokenModifier.GENERATOR * generates | TokenModifier.MAY_FAIL * may_fail


def _in_declaration(analysis: Analysis, declaration: tree.Declaration) -> list[_RawToken]:
    declared = TokenModifier.DECLARATION
    match declaration:
        case tree.Global(names=names):
            return [
                (each.span, "variable", declared | TokenModifier.GLOBAL, None) for each in names
            ]
        case tree.Link(modules=names):
            return [(n.span, "namespace", 0, None) for n in names if n.span.text == n.name]
        case tree.Record(name=name, fields=fields):
            marks: list[_RawToken] = [(each.span, "property", declared, None) for each in fields]
            return [(name.span, "struct", declared, None), *marks]
        case tree.Procedure(name=name):
            scope = analysis.program.procedures.get(name.name)
            if scope and scope.procedure is declaration:
                if scope not in _token_cache:
                    _token_cache[scope] = [(s, k, int(m), c) for s, k, m, c in _in_procedure(scope)]
                return _token_cache[scope]
    return []


def _in_procedure(scope: Scope) -> Iterator[_RawToken]:
    procedure = scope.procedure
    yield procedure.name.span, "function", TokenModifier.DECLARATION, procedure.name.name
    for each in declared_in(procedure):
        kind, modifiers = _BY_KIND[scope.symbols[each.name].kind]
        yield each.span, kind, modifiers | TokenModifier.DECLARATION, None
    callees = set()
    for node in tree.walk(procedure):
        match node:
            case tree.Name(name=name):
                if symbol := scope.symbols.get(name):
                    is_called = node in callees and symbol.kind in ("procedure", "function")
                    yield node.span, *_BY_KIND[symbol.kind], name if is_called else None
            case tree.Call() | tree.BraceCall() | tree.Apply():
                callees.add(node.callee)
            case tree.Field(field=field):
                yield field.span, "property", 0, None
            case tree.Keyword(name=name) if name in KEYWORDS and KEYWORDS[name].generates:
                if node.span.text == f"&{name}":
                    yield (
                        node.span,
                        "variable",
                        TokenModifier.DEFAULT_LIBRARY | TokenModifier.GENERATOR,
                        None,
                    )
            case tree.Unary(op="!") | tree.Alternation() | tree.RepeatedAlternation():
                yield node.mark, "operator", TokenModifier.GENERATOR, None
            case tree.ToBy():
                yield node.mark, "keyword", TokenModifier.GENERATOR, None
