"""Python `ast` nodes made from fixed patterns, so that the compiler reads like the code it makes.

    expression("len(x) + n", at, {"x": name("v_s"), "n": 1})    # len(v_s) + 1

Filling a pattern replaces names by nodes and never makes source text, so nothing in an Icon program
can be mistaken for Python. A name that is not replaced is a Python builtin or a global that
`loading` provides. Each pattern is parsed once, and cached by its text for the life of the process.
"""

from __future__ import annotations

import ast
from collections.abc import Callable
from functools import cache
from typing import Any

from icon_runtime.machine.values.core import FAIL

AstPosition = dict[str, Any]
"""The position fields of an `ast` node. The line number is the number of a site."""
_Maker = Callable[[dict[str, Any], AstPosition], Any]
"""A compiled pattern. It takes the replacements and a position, and makes the nodes."""
LOAD, STORE = ast.Load(), ast.Store()


def position(site: int) -> AstPosition:
    return {"lineno": site, "end_lineno": site, "col_offset": 0, "end_col_offset": 0}


NOWHERE = position(0)
"""The position of code that belongs to no Icon operation."""
SCRATCH = "tmp"
"""The local that all operations share for brief use, since each extra local slows a call."""


def name(identifier: str) -> ast.Name:
    return ast.Name(identifier, LOAD, **NOWHERE)


def constant(value: Any) -> ast.Constant:
    return ast.Constant(value, **NOWHERE)


def _node(value: Any) -> Any:
    """Return the node for a replacement: an `ast` node, a result with an `expr`, or a constant."""
    if isinstance(value, ast.AST):
        return value
    return value.expr if hasattr(value, "expr") else constant(value)


def _as_target(node: ast.expr, at: AstPosition) -> ast.expr:
    if isinstance(node, ast.Attribute):
        return ast.Attribute(node.value, node.attr, STORE, **at)
    if isinstance(node, ast.Subscript):
        return ast.Subscript(node.value, node.slice, STORE, **at)
    assert isinstance(node, ast.Name)
    return ast.Name(node.id, STORE, **at)


def _name_maker(pattern: ast.Name) -> _Maker:
    key = pattern.id
    if isinstance(pattern.ctx, ast.Store):
        return lambda given, at: _as_target(_node(given[key]), at)
    otherwise = constant(FAIL) if key == "FAIL" else name(key)
    return lambda given, at: _node(given[key]) if key in given else otherwise


def _list_maker(patterns: list[Any]) -> _Maker:
    """In a pattern, a final `*name` stands for all the items of the list given as `name`."""
    if patterns and isinstance(last := patterns[-1], ast.Starred):
        assert isinstance(last.value, ast.Name)
        key, first = last.value.id, _list_maker(patterns[:-1])
        return lambda given, at: [*first(given, at), *map(_node, given[key])]
    makers = [_maker(pattern) for pattern in patterns]
    return lambda given, at: [make(given, at) for make in makers]


def _maker(pattern: Any) -> _Maker:
    if isinstance(pattern, list):
        return _list_maker(pattern)
    if isinstance(pattern, ast.Name):
        return _name_maker(pattern)
    if isinstance(pattern, ast.Constant):
        pattern = constant(pattern.value)
    elif isinstance(pattern, (ast.expr, ast.stmt)):
        kind = type(pattern)
        makers = [_maker(getattr(pattern, field)) for field in pattern._fields]
        return lambda given, at: kind(*[make(given, at) for make in makers], **at)
    return lambda given, at: pattern


@cache
def _expression_maker(pattern: str) -> _Maker:
    return _maker(ast.parse(pattern, mode="eval").body)


@cache
def _statements_maker(pattern: str) -> _Maker:
    return _maker(ast.parse(pattern).body)


def expression(pattern: str, at: AstPosition, given: dict[str, Any]) -> ast.expr:
    node: ast.expr = _expression_maker(pattern)(given, at)
    return node


def statements(pattern: str, at: AstPosition, given: dict[str, Any]) -> list[ast.stmt]:
    nodes: list[ast.stmt] = _statements_maker(pattern)(given, at)
    return nodes


def all_of(tests: list[ast.expr], at: AstPosition) -> ast.expr:
    """Join tests with `and`."""
    if not tests:
        return constant(True)
    return tests[0] if len(tests) == 1 else ast.BoolOp(ast.And(), tests, **at)


def function(
    title: str,
    parameters: list[str],
    body: list[ast.stmt],
    at: AstPosition,
    *,
    variadic: bool = False,
) -> ast.FunctionDef:
    fixed = [ast.arg(parameter, **at) for parameter in parameters]
    rest = fixed.pop() if variadic else None
    arguments = ast.arguments([], fixed, rest, [], [], None, [])
    # Python 3.11 has no type parameters, and takes the field for an extra attribute.
    newer: dict[str, Any] = {"type_params": []}
    return ast.FunctionDef(title, arguments, body, [], None, None, **newer, **at)
