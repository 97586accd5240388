"""The costly parts of the language that a program can reach."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from icon_runtime.analysis import Analysis
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree

_TAKE_VARIABLES = frozenset({":=", "<-", ":=:", "<->", "name"})


class Features(NamedTuple):
    """Costly parts of the language, which a program pays for only if it can reach them."""

    errors_fail: bool = False
    """`&error` may be set, so that any operation may fail."""
    tracing: bool = False
    reflective: bool = False
    """Locals may be reached by name."""
    passes_variables: bool = False
    """A call through a value may reach `name` or an assignment operator."""
    captures: bool = False
    changes_subject: bool = False
    """`&subject` may be another string when a matching function is resumed."""
    pushes: bool = False


def _read_subjects(node: tree.Node, scope: Scope, analysis: Analysis | None) -> Iterator[tree.Node]:
    """The operands that it only dereferences; for a substring, the string that it is part of."""
    operands: Iterable[tree.Node] = ()
    match node:
        case tree.Binary(op=op) if op != "@":
            operands = node.left, node.right
        case tree.Unary(op="*" | "."):
            operands = (node.operand,)
        case tree.Assignment(op=":=" | "<-") | tree.Augmented():
            operands = (node.value,)
        case tree.Scan():
            operands = (node.subject,)
        case tree.Call(callee=tree.Name(name=name)):
            if analysis and analysis.is_constant(scope.symbols[name]):
                operands = node.arguments
    for operand in operands:
        while isinstance(operand, (tree.Subscript, tree.Section)):
            operand = operand.base
        yield operand


def features(scopes: Iterable[Scope], analysis: Analysis | None) -> Features:
    keywords, strings, called, named = set(), set(), set(), []
    functions: set[str] = set()
    captures = changes_subject = False
    for scope in scopes:
        subjects: set[tree.Node] = set()
        functions.update(name for name, s in scope.symbols.items() if s.kind == "function")
        for node in tree.walk(scope.procedure):
            if isinstance(node, tree.Name):
                if node.name == "name" and scope.symbols["name"].kind == "function":
                    named.append((node, scope.symbols["name"]))
            elif isinstance(node, tree.Call):
                called.add(node.callee)
            elif isinstance(node, tree.StringLiteral):
                strings.add(node.value)
            elif isinstance(node, tree.Keyword):
                keywords.add(node.name)
                if node.name == "subject":
                    subjects.add(node)
            elif isinstance(node, tree.Capture):
                captures = True
            elif isinstance(node, tree.Create):
                # Activation leaves the scanning environment as it is.
                changes_subject = True
        for node in tree.walk(scope.procedure) if subjects else ():
            subjects.difference_update(_read_subjects(node, scope, analysis))
        changes_subject |= bool(subjects)
    by_name = functions | strings
    any_keyword = "variable" in by_name and any(text.startswith("&") for text in strings)
    return Features(
        errors_fail=any_keyword or "error" in keywords,
        tracing=any_keyword or bool(keywords & {"trace", "level"}),
        reflective=bool(by_name & {"variable", "display"}) or "dump" in keywords,
        passes_variables=bool(strings & _TAKE_VARIABLES)
        or any(
            node not in called or not (analysis and analysis.is_constant(symbol))
            for node, symbol in named
        ),
        captures=captures or not analysis,
        changes_subject=changes_subject or "variable" in by_name or not analysis,
        pushes="push" in by_name or not analysis,
    )
