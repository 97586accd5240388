"""Prints flattened IR as text, for `icon-run --emit ir`.

Each operation is a line in the style of Python, with its body indented. The package's docstring
has an example.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import (
    BlockLabel,
    BlockOp,
    CallOp,
    FunctionIR,
    IfOp,
    JumpOp,
    LoopOp,
    Op,
    OutlinedOp,
    PortsOp,
    ReturnOp,
    TryOp,
    YieldOp,
)
from icon_runtime.machine.values.core import FAIL

_INDENT = "    "


def format_function(function: FunctionIR) -> str:
    """Labels are numbered from 1, in the order in which they appear."""
    header = f"def {function.name}({', '.join(function.parameters)}):"
    return "\n".join(_Printer().suite(header, function.body, 0))


class _Printer:
    def __init__(self) -> None:
        self._labels: dict[BlockLabel, str] = {}

    def _label(self, label: BlockLabel) -> str:
        return self._labels.setdefault(label, f"L{len(self._labels) + 1}")

    def suite(self, header: str, body: Sequence[Op], depth: int) -> Iterator[str]:
        yield _INDENT * depth + header
        for op in body or [ast.Pass()]:
            yield from self._op(op, depth + 1)

    def _op(self, op: Op, depth: int) -> Iterator[str]:
        match op:
            case IfOp():
                yield from self.suite(f"if {_python(op.test)}:", op.body, depth)
                if op.otherwise:
                    yield from self.suite("else:", op.otherwise, depth)
            case LoopOp(target=ast.Name() as target, iterable=ast.expr() as iterable):
                yield from self.suite(f"for {target.id} in {_python(iterable)}:", op.body, depth)
            case LoopOp():
                yield from self.suite("loop:", op.body, depth)
            case BlockOp():
                yield from self.suite(f"block {self._label(op.label)}:", op.body, depth)
            case TryOp():
                yield from self.suite("try:", op.body, depth)
                if op.on_error:
                    yield from self.suite("on error:", op.on_error, depth)
            case OutlinedOp():
                yield from self.suite(f"outlined {self._label(op.label)}:", op.body, depth)
            case PortsOp():
                yield from self.suite(f"ports {op.flag}:", op.calls, depth)
            case _:
                yield from (_INDENT * depth + line for line in self._simple(op).split("\n"))

    def _simple(self, op: Op) -> str:
        match op:
            case JumpOp():
                return f"jump {self._label(op.label)}"
            case CallOp():
                return f"call {self._label(op.label)}"
            case ReturnOp():
                return f"return {_python(op.value)}" if op.value else "return"
            case YieldOp():
                return _python(op.statement)
            case ast.stmt():
                return _python(op)
        raise ValueError(f"flattened code cannot hold a {type(op).__name__}")


def _python(node: ast.AST) -> str:
    return ast.unparse(printable(node))


def printable(node: Any, rename: Callable[[str], str] = str) -> Any:
    """Return a copy of Python code in which `FAIL` has its name, and each name is renamed.

    Nodes are shared between pieces of code, so none is changed.
    """
    match node:
        case list():
            return [printable(each, rename) for each in node]
        case ast.Constant(value) if value is FAIL:
            return templates.name("FAIL")
        case ast.Name(name, context):
            return ast.copy_location(ast.Name(rename(name), context), node)
        case ast.Global(names):
            return ast.copy_location(ast.Global([*map(rename, names)]), node)
        case ast.AST():
            fields = {key: printable(value, rename) for key, value in ast.iter_fields(node)}
            return ast.copy_location(type(node)(**fields), node)
    return node
