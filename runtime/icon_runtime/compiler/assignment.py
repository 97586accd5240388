"""Assignment in all its forms."""

from __future__ import annotations

from dataclasses import replace

from icon_runtime.builtins.declaration import TYPES
from icon_runtime.compiler import flow
from icon_runtime.compiler.coexpressions import activation
from icon_runtime.compiler.operators import as_string, binary
from icon_runtime.compiler.results import Dynamic, Named, Result, Slot, Value, Want
from icon_runtime.compiler.scanning import scan
from icon_runtime.compiler.translator import Translator, translates
from icon_runtime.syntax import tree


def _target(t: Translator, node: tree.Assignment | tree.Augmented, want: Want) -> Result:
    at_once = want <= Want.VALUE and t.is_calm(node.value)
    simple = node.op not in ("<-", ":=:", "<->", "?", "@")
    return t.translate(node.target, Want.TARGET if at_once and simple else Want.VARIABLE)


def _assign(t: Translator, node: tree.Expr, target: Result, source: Result, want: Want) -> Result:
    if isinstance(target, Named):
        t.store(target, t.load(source))
        return replace(target, types=TYPES)
    value = t.atom(source)
    if isinstance(target, Slot):
        t.at(node, ":=", Dynamic(target.box), value)
        t.do("box[key] = value", box=target.box, key=target.key, value=value)
        read = t.expr("box[key]", box=target.box, key=target.key)
        return Value(t.keep(read)) if want else value
    variable = t.dynamic(target)
    t.at(node, ":=", variable, value)
    t.perform("assign", (variable, value), can_fail=True)
    return Dynamic(variable.expr)


def _reversibly(t: Translator, node: tree.Expr, changes: list[tuple[Named, Value]]) -> None:
    t.generator(node)
    olds = [t.hold(target) for target, _ in changes]
    for target, value in changes:
        t.store(target, value)
    undo: flow.Code = []
    for (target, _), old in zip(changes, olds, strict=True):
        undo += t.lines("target = old", target=target, old=old)
    t.on_return(undo)


@translates(tree.Assignment)
def _assignment(t: Translator, node: tree.Assignment, want: Want) -> Result:
    target = _target(t, node, want)
    exchange = node.op in (":=:", "<->")
    source = t.translate(node.value, Want.VARIABLE if exchange else Want.VALUE)
    if node.op == ":=":
        return _assign(t, node, target, source, want)
    if isinstance(target, Named) and (isinstance(source, Named) or not exchange):
        t.at(node)
        changes = [(target, t.hold(source))]
        if exchange and isinstance(source, Named):
            changes.append((source, t.hold(target)))
        if node.op == ":=:":
            for variable, value in changes:
                t.store(variable, value)
        else:
            _reversibly(t, node, changes)
        return replace(target, types=TYPES)
    operands = t.dynamic(target), t.dynamic(source) if exchange else t.atom(source)
    t.at(node, node.op, *operands)
    function = t.output.link("operator", node.op, 2)
    if node.op == ":=:":
        t.perform(function, operands, can_fail=True)
    else:
        t.generate(node, t.results_of(function, operands))
    return Dynamic(operands[0].expr)


def _append(t: Translator, node: tree.Augmented, target: Named | Slot, tail: Value) -> None:
    """`||:=`. Python extends a string in place, in amortised constant time, if nothing else
    refers to it: so the variable lets go of it meanwhile, and no temporary keeps it after."""
    if isinstance(target, Slot):
        text = target.old
        variable = t.expr("box[key]", box=target.box, key=target.key)
    else:
        text, variable = t.keep(target), target.expr
    t.at(node, "||", Value(text), tail)
    if target.types != {"string"}:
        t.do("if text.__class__ is not str: text = to_string(text)", text=text)
    tail = t.hold(as_string(t, tail))
    if isinstance(target, Named):
        t.store(target, "")
    else:
        t.do("if box.__class__ is not Box: box[key] = None", box=target.box, key=target.key)
    t.do("text += tail; variable = text; text = None", text=text, tail=tail, variable=variable)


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
            if isinstance(target, Named):
                _append(t, node, target, t.atom(right))
                return replace(target, types=TYPES)
            if isinstance(target, Slot) and not want and not t.output.options.ports:
                _append(t, node, target, t.atom(right))
                return Value(target.old)
        result = binary(t, node, node.op, t.atom(target), t.atom(right), Want.VALUE)
    return _assign(t, node, target, result, want)
