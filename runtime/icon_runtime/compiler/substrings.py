"""Assignment to part of a string in a named variable, with no object for the part."""

from __future__ import annotations

import ast
from typing import NamedTuple

from icon_runtime.compiler.access import below, each_index, section_operands
from icon_runtime.compiler.results import STRING, Named, Value, Want, literal, operand
from icon_runtime.compiler.translator import Translator
from icon_runtime.syntax import tree


class _Part(NamedTuple):
    whole: Named
    start: ast.Name
    length: ast.Name


def _whole(t: Translator, node: tree.Expr) -> str | None:
    """The name of the variable, if this selects part of one that is sure to hold a string."""
    match node:
        case tree.Subscript(base=base) | tree.Section(base=base):
            pass
        case tree.Unary(op="!" | "?", operand=base):
            pass
        case _:
            return None
    return base.name if isinstance(base, tree.Name) and t.facts.types(base) == STRING else None


def _part(t: Translator, node: tree.Expr) -> _Part:
    start, length = t.temporary(), t.expr("1")
    if isinstance(node, tree.Section):
        whole, (text, first, second) = section_operands(t, node, Want.CONTAINER)
        ends = t.temporary()
        t.require(t.expr("(ends := between(i, j, len(x)))", ends=ends, x=text, i=first, j=second))
        t.do("start = ends[0]", start=start, ends=ends)
        length = t.expr("ends[1] - start", start=start, ends=ends)
    elif isinstance(node, tree.Subscript):
        whole, index = t.operands((node.base, node.index), Want.CONTAINER)
        given = {"x": t.atom(whole), "i": t.atom(index)}
        t.at(node, "[]", *given.values())
        tests = t.checks((given["i"], "integer"))
        if tests is not None:
            tests.append(t.expr("0 < i and i <= len(x)", **given))
        found = t.choose(tests, t.expr("i - 1", **given), t.expr("string_index(x, i)", **given))
        t.require(t.expr("(start := found) >= 0", start=start, found=found))
    else:
        assert isinstance(node, tree.Unary)
        whole = t.translate(node.operand, Want.CONTAINER)
        t.at(node, node.op, text := t.atom(whole))
        if node.op == "!":
            start = each_index(t, "i < len(x)", text)
        else:
            t.require(text.expr)
            t.do("start = chosen", start=start, chosen=below(t, t.expr("len(x)", x=text)))
    assert isinstance(whole, Named)
    return _Part(whole, start, t.keep(length))


def _replace(t: Translator, part: _Part, value: Value) -> ast.expr:
    return t.expr("spliced(x, i, n, value)", x=part.whole, i=part.start, n=part.length, value=value)


def _exchange(t: Translator, node: tree.Assignment) -> _Part:
    left, right = _part(t, node.target), _part(t, node.value)
    t.at(node, node.op)
    t.store(left.whole, t.expr("swapped(x, i, j)", x=left.whole, i=left.start, j=right.start))
    return left


def _assign(t: Translator, node: tree.Assignment) -> _Part:
    part = _part(t, node.target)
    (value,) = t.values(node.value)
    value = t.hold(value)
    t.at(node, node.op)
    given = {"x": part.whole, "i": part.start, "n": part.length, "value": value}
    if node.op == "<-":
        old = Value(t.keep(t.expr("part_of(x, i, n, value)", **given)))
    t.store(part.whole, _replace(t, part, value))
    t.do("n = len(value)" if value.types == STRING else "n = len(to_string(value))", **given)
    if node.op == "<-":
        undo = t.storing(part.whole, _replace(t, part, old))
        t.on_return(undo + t.lines("n = len(old)", n=part.length, old=old))
    return part


def assignment(t: Translator, node: tree.Assignment, want: Want) -> Value | None:
    """None, with nothing written, if the assignment is not of this kind."""
    if not (t.merging and want <= Want.VALUE and (name := _whole(t, node.target))):
        return None
    if node.op in (":=", "<-"):
        part = _assign(t, node)
    elif node.op == ":=:" and _whole(t, node.value) == name and not _has_section(node):
        part = _exchange(t, node)
    else:
        return None
    if not want:
        return literal("")
    text = t.keep(t.expr("x[i : i + n]", x=part.whole, i=part.start, n=part.length))
    return Value(text, STRING, ("substring", operand(part.whole.expr), *map(operand, part[1:])))


def _has_section(node: tree.Assignment) -> bool:
    return isinstance(node.target, tree.Section) or isinstance(node.value, tree.Section)
