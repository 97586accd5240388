"""Assignment in all its forms."""

from __future__ import annotations

import ast
from dataclasses import replace

from icon_runtime.builtins.declaration import SCALARS, TYPES
from icon_runtime.compiler import substrings, templates
from icon_runtime.compiler.coexpressions import activation
from icon_runtime.compiler.operators import as_string, binary
from icon_runtime.compiler.results import (
    STRING,
    VARIABLE,
    Direct,
    Dynamic,
    Named,
    Result,
    Slot,
    Value,
    Want,
)
from icon_runtime.compiler.scanning import scan
from icon_runtime.compiler.translator import Translator, translates
from icon_runtime.syntax import tree


def _target(t: Translator, node: tree.Assignment | tree.Augmented, want: Want) -> Result:
    at_once = want <= Want.VALUE and t.is_calm(node.value)
    simple = node.op not in ("<-", ":=:", "<->", "?", "@")
    return t.translate(node.target, Want.TARGET if at_once and simple else Want.VARIABLE)


def _assign(t: Translator, node: tree.Expr, target: Result, source: Result, want: Want) -> Result:
    if isinstance(target, Named):
        t.store(target, t.take(t.load(source)))
        return replace(target, types=TYPES)
    value = t.atom(source)
    if isinstance(target, Direct):
        t.store(target, value)
        return (
            replace(value, origin=VARIABLE) if want <= Want.VALUE else replace(target, types=TYPES)
        )
    if isinstance(target, Slot):
        t.at(node, ":=", Dynamic(target.box), value)
        t.do("box[key] = value", box=target.box, key=target.key, value=value)
        read = t.expr("box[key]", box=target.box, key=target.key)
        return Value(t.keep(read), TYPES, ("box", target.box.id)) if want else value
    variable = t.dynamic(target)
    t.at(node, ":=", variable, value)
    t.perform("assign", (variable, value), can_fail=True)
    return Dynamic(variable.expr)


def _reversibly(t: Translator, node: tree.Expr, changes: list[tuple[Direct, Value]]) -> None:
    t.generator(node)
    olds = [t.hold(target) for target, _ in changes]
    for target, value in changes:
        t.store(target, value)
    undoing = zip(changes, olds, strict=True)
    t.on_return([step for (target, _), old in undoing for step in t.storing(target, old)])


@translates(tree.Assignment)
def _assignment(t: Translator, node: tree.Assignment, want: Want) -> Result:
    if substring := substrings.assignment(t, node, want):
        return substring
    if pieces := _appended(t, node):
        return _append_all(t, node, pieces)
    target = _target(t, node, want)
    exchange = node.op in (":=:", "<->")
    source = t.translate(node.value, Want.VARIABLE if exchange else Want.VALUE)
    if node.op == ":=":
        return _assign(t, node, target, source, want)
    if isinstance(target, Direct) and (isinstance(source, Direct) or not exchange):
        t.at(node)
        changes = [(target, t.hold(source))]
        if exchange and isinstance(source, Direct):
            changes.append((source, t.hold(target)))
        if node.op == ":=:":
            for variable, value in changes:
                t.store(variable, value)
        else:
            _reversibly(t, node, changes)
        return changes[0][1] if want <= Want.VALUE else replace(target, types=TYPES)
    operands = t.dynamic(target), t.dynamic(source) if exchange else t.atom(source)
    t.at(node, node.op, *operands)
    function = t.output.link("operator", node.op, 2)
    if node.op == ":=:":
        t.perform(function, operands, can_fail=True)
    elif node.op == "<-" and t.inline:
        old = t.unless_failed(t.expr("replaced(x, value)", x=operands[0], value=operands[1]))
        t.generator(node)
        t.on_return(t.lines("x.set(old)", x=operands[0], old=old))
    else:
        t.generate(node, t.results_of(function, operands))
    return Dynamic(operands[0].expr)


def _append_to_local(t: Translator, node: tree.Expr, target: Named, tail: Value) -> None:
    """Python itself makes a local let go of its string, unless the local is in a closure."""
    t.at(node, "||", Value(target.expr), tail)
    given = {"x": target, "tail": t.hold(as_string(t, tail)), "text": t.temporary()}
    pattern = "if True: text = x; x = ''; text += tail; x = text; text = None"
    (block,) = templates.statements(pattern, t.place, given)
    assert isinstance(block, ast.If)
    t.cursor.append(block)
    t.plain_forms.append((target.name, block, templates.statements("x += tail", t.place, given)))


def _append(t: Translator, node: tree.Expr, target: Direct | Slot, tail: Value) -> None:
    """`||:=`. Python extends a string in place, in amortised constant time, if nothing else
    refers to it: so the variable lets go of it meanwhile, and no temporary keeps it after."""
    if isinstance(target, Named) and target.kind == "local" and target.types == STRING:
        _append_to_local(t, node, target, tail)
        return
    text = t.keep(target) if isinstance(target, Named) else t.atom(target).expr
    t.at(node, "||", Value(text), tail)
    if target.types != {"string"}:
        t.do("if text.__class__ is not str: text = to_string(text)", text=text)
    tail = t.hold(as_string(t, tail))
    if isinstance(target, Slot):
        given = {"box": target.box, "key": target.key, "text": text, "tail": tail}
        t.do("if box.__class__ is not Box: box[key] = None", **given)
        t.do("text += tail; box[key] = text", **given)
    else:
        t.store(target, "")
        t.do("text += tail", text=text, tail=tail)
        t.store(target, text)
    t.do("text = None", text=text)


def _append_to_object(t: Translator, node: tree.Expr, target: Dynamic, tail: Value) -> Result:
    with t.aside():
        t.require(t.expr("not appended(x, tail)", x=target, tail=tail))
        _assign(
            t, node, target, binary(t, node, "||", t.atom(target), tail, Want.VALUE), Want.NOTHING
        )
    return target


def _is_plain_text(t: Translator, node: tree.Expr) -> bool:
    return t.facts.types(node) <= SCALARS and not any(t.facts.effects(node, t.scope))


def _appended(t: Translator, node: tree.Assignment) -> list[tree.Expr]:
    """`a` and `b` of `s := s || a || b`, if it can be nothing but `s ||:= a || b`."""
    first, pieces = node.value, []
    while isinstance(first, tree.Binary) and first.op == "||":
        pieces.append(first.right)
        first = first.left
    match node.target, first:
        case tree.Name(name=target), tree.Name(name=source) if target == source:
            plain = t.merging and node.op == ":=" and t.facts.types(first) == STRING
            if plain and all(_is_plain_text(t, piece) for piece in pieces):
                return pieces[::-1]
    return []


def _append_all(t: Translator, node: tree.Assignment, pieces: list[tree.Expr]) -> Result:
    target = t.translate(node.target, Want.VARIABLE)
    assert isinstance(target, Named)
    tail, *more = (as_string(t, *t.values(piece)) for piece in pieces)
    for piece in more:
        tail = Value(t.keep(t.expr("a + b", a=tail, b=piece)), STRING)
    _append(t, node, replace(target, types=STRING), tail)
    return replace(target, types=TYPES)


@translates(tree.Augmented)
def _augmented(t: Translator, node: tree.Augmented, want: Want) -> Result:
    target = _target(t, node, want)
    result: Result
    if node.op == "?":
        result = scan(t, node, t.atom(target), node.value, Want.VALUE)
    elif node.op == "@":
        result = activation(t, node, target, t.translate(node.value, Want.VALUE))
    elif node.op == "&":
        result = t.translate(node.value, Want.VALUE)
    else:
        right = t.translate(node.value, Want.VALUE)
        if node.op == "||" and t.inline:
            if isinstance(target, Direct):
                _append(t, node, target, t.atom(right))
                return replace(target, types=TYPES)
            if isinstance(target, Slot) and not want and not t.output.options.ports:
                _append(t, node, target, t.atom(right))
                return Value(target.old)
            if (
                isinstance(target, Dynamic)
                and t.merging
                and isinstance(node.target, tree.Subscript)
            ):
                return _append_to_object(t, node, target, t.atom(right))
        result = binary(t, node, node.op, t.atom(target), t.atom(right), Want.VALUE)
    return _assign(t, node, target, result, want)
