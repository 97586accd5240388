"""Assignment to part of a string in a named variable, with no object for the part."""

from __future__ import annotations

import ast
from typing import NamedTuple

from icon_runtime.compiler.build.operands import evaluate_operands, operand_values
from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import STRING, NamedLvalue, Rvalue, Want, literal, operand
from icon_runtime.compiler.expressions.access import each_index, random_below, section_operands
from icon_runtime.syntax import tree


class _SubstringRange(NamedTuple):
    """Part of the string in a variable. `start` is an offset from 0."""

    whole: NamedLvalue
    start: ast.Name
    length: ast.Name


def _string_variable(t: Translator, node: tree.Expr) -> str | None:
    """If the node selects part of a variable that is sure to hold a string, return its name."""
    match node:
        case tree.Subscript(base=base) | tree.Section(base=base):
            pass
        case tree.Unary(op="!" | "?", operand=base):
            pass
        case _:
            return None
    return (
        base.name if isinstance(base, tree.Name) and t.assumptions.types(base) == STRING else None
    )


def _select(t: Translator, node: tree.Expr) -> _SubstringRange:
    """Evaluate `s[i]`, `s[i:j]`, `!s` or `?s` to a range, or fail."""
    start, length = t.temps.new(), t.code.expr("1")
    if isinstance(node, tree.Section):
        whole, (text, first, second) = section_operands(t, node, Want.CONTAINER)
        ends = t.temps.new()
        t.flow.require(
            t.code.expr("(ends := between(i, j, len(x)))", ends=ends, x=text, i=first, j=second)
        )
        t.code.emit("start = ends[0]", start=start, ends=ends)
        length = t.code.expr("ends[1] - start", start=start, ends=ends)
    elif isinstance(node, tree.Subscript):
        whole, index = evaluate_operands(t, (node.base, node.index), Want.CONTAINER)
        given = {"x": t.vars.atom(whole), "i": t.vars.atom(index)}
        t.sites.at(node, "[]", *given.values())
        tests = t.types.guards((given["i"], "integer"))
        if tests is not None:
            tests.append(t.code.expr("0 < i and i <= len(x)", **given))
        found = t.types.choose(
            tests, t.code.expr("i - 1", **given), t.code.expr("string_index(x, i)", **given)
        )
        t.flow.require(t.code.expr("(start := found) >= 0", start=start, found=found))
    else:
        assert isinstance(node, tree.Unary)
        whole = t.translate(node.operand, Want.CONTAINER)
        t.sites.at(node, node.op, text := t.vars.atom(whole))
        if node.op == "!":
            start = each_index(t, "i < len(x)", text)
        else:
            t.flow.require(text.expr)
            t.code.emit(
                "start = chosen", start=start, chosen=random_below(t, t.code.expr("len(x)", x=text))
            )
    assert isinstance(whole, NamedLvalue)
    return _SubstringRange(whole, start, t.code.spill(length))


def _spliced(t: Translator, part: _SubstringRange, value: Rvalue) -> ast.expr:
    """Return an expression for the whole string, with the range replaced by a value."""
    return t.code.expr(
        "spliced(x, i, n, value)", x=part.whole, i=part.start, n=part.length, value=value
    )


def _exchange(t: Translator, node: tree.Assignment) -> _SubstringRange:
    """Write `s[i] :=: s[j]`."""
    left, right = _select(t, node.target), _select(t, node.value)
    t.sites.at(node, node.op)
    t.vars.store(
        left.whole, t.code.expr("swapped(x, i, j)", x=left.whole, i=left.start, j=right.start)
    )
    return left


def _assign(t: Translator, node: tree.Assignment) -> _SubstringRange:
    part = _select(t, node.target)
    (value,) = operand_values(t, node.value)
    value = t.vars.snapshot(value)
    t.sites.at(node, node.op)
    given = {"x": part.whole, "i": part.start, "n": part.length, "value": value}
    if node.op == "<-":
        old = Rvalue(t.code.spill(t.code.expr("part_of(x, i, n, value)", **given)))
    t.vars.store(part.whole, _spliced(t, part, value))
    t.code.emit("n = len(value)" if value.types == STRING else "n = len(to_string(value))", **given)
    if node.op == "<-":
        undo = t.vars.store_code(part.whole, _spliced(t, part, old))
        t.code.on_backtrack(undo + t.code.statements("n = len(old)", n=part.length, old=old))
    return part


def assignment(t: Translator, node: tree.Assignment, want: Want) -> Rvalue | None:
    """Write an assignment to a substring. For any other, write nothing and return None."""
    if not (t.unit.fuse and want <= Want.VALUE and (name := _string_variable(t, node.target))):
        return None
    if node.op in (":=", "<-"):
        part = _assign(t, node)
    elif node.op == ":=:" and _string_variable(t, node.value) == name and not _has_section(node):
        part = _exchange(t, node)
    else:
        return None
    if not want:
        return literal("")
    text = t.code.spill(t.code.expr("x[i : i + n]", x=part.whole, i=part.start, n=part.length))
    return Rvalue(text, STRING, ("substring", operand(part.whole.expr), *map(operand, part[1:])))


def _has_section(node: tree.Assignment) -> bool:
    return isinstance(node.target, tree.Section) or isinstance(node.value, tree.Section)
