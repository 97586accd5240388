"""Simplifies Python code, given the outcomes of some of its tests."""

from __future__ import annotations

import ast
from collections.abc import Mapping
from typing import Any, TypeVar

from icon_runtime.compiler.ir import templates

_Node = TypeVar("_Node", ast.expr, ast.stmt)


def _conjunction(node: ast.BoolOp, outcomes: Mapping[ast.AST, bool]) -> ast.expr:
    kept = []
    for value in node.values:
        if value not in outcomes:
            kept.append(_fold(value, outcomes))
        elif not outcomes[value]:
            kept.append(templates.constant(False))
            break
    return templates.all_of(kept, templates.position(node.lineno))


def _fold(node: Any, outcomes: Mapping[ast.AST, bool]) -> Any:
    if isinstance(node, list):
        return [_fold(each, outcomes) for each in node]
    if isinstance(node, (ast.Name, ast.Constant)) or not isinstance(node, (ast.expr, ast.stmt)):
        return node
    if node in outcomes:
        return templates.constant(outcomes[node])
    if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
        return _conjunction(node, outcomes)
    fields = [_fold(getattr(node, field), outcomes) for field in node._fields]
    if isinstance(node, ast.IfExp) and isinstance(fields[0], ast.Constant):
        return fields[1] if fields[0].value else fields[2]
    return type(node)(*fields, **templates.position(node.lineno))


def folded(node: _Node, outcomes: Mapping[ast.AST, bool]) -> _Node:
    """Return a simplified copy. Nodes are shared between pieces of code, so none is changed."""
    copy: _Node = _fold(node, outcomes)
    return copy
