"""Assignment in all its forms."""

from __future__ import annotations

import ast
from dataclasses import replace

from icon_runtime.builtins.declaration import SCALARS, TYPES
from icon_runtime.compiler.build.conversions import as_string
from icon_runtime.compiler.build.operands import operand_values, preserves_variables
from icon_runtime.compiler.build.translator import Translator, translates
from icon_runtime.compiler.emit.results import (
    FROM_VARIABLE,
    STRING,
    DirectLvalue,
    DynamicResult,
    NamedLvalue,
    Result,
    Rvalue,
    SlotLvalue,
    Want,
)
from icon_runtime.compiler.expressions import substrings
from icon_runtime.compiler.expressions.coexpressions import activation
from icon_runtime.compiler.expressions.operators import binary
from icon_runtime.compiler.expressions.scanning import scan
from icon_runtime.compiler.intrinsics import releasing
from icon_runtime.compiler.ir import templates
from icon_runtime.syntax import tree


def _target(t: Translator, node: tree.Assignment | tree.Augmented, want: Want) -> Result:
    """Evaluate the left side, in the cheapest form that the right side cannot invalidate."""
    at_once = want <= Want.VALUE and preserves_variables(t, node.value)
    simple = node.op not in ("<-", ":=:", "<->", "?", "@")
    return t.translate(node.target, Want.TARGET if at_once and simple else Want.VARIABLE)


def _assign(t: Translator, node: tree.Expr, target: Result, source: Result, want: Want) -> Result:
    """Write `:=` for operands that have been evaluated."""
    if isinstance(target, NamedLvalue):
        t.vars.store(target, t.vars.consume(t.vars.load(source)))
        return replace(target, types=TYPES)
    value = t.vars.atom(source)
    if isinstance(target, DirectLvalue):
        t.vars.store(target, value)
        return (
            replace(value, origin=FROM_VARIABLE)
            if want <= Want.VALUE
            else replace(target, types=TYPES)
        )
    if isinstance(target, SlotLvalue):
        t.sites.at(node, ":=", DynamicResult(target.box), value)
        t.code.emit("box[key] = value", box=target.box, key=target.key, value=value)
        read = t.code.expr("box[key]", box=target.box, key=target.key)
        return Rvalue(t.code.spill(read), TYPES, ("box", target.box.id)) if want else value
    variable = t.vars.as_dynamic(target)
    t.sites.at(node, ":=", variable, value)
    t.flow.call("assign", (variable, value), can_fail=True)
    return DynamicResult(variable.expr)


def _assign_reversibly(
    t: Translator, node: tree.Expr, changes: list[tuple[DirectLvalue, Rvalue]]
) -> None:
    """Store each value, and restore the old ones on backtrack."""
    t.histories.begin(node, undo_only=True)
    olds = [t.vars.snapshot(target) for target, _ in changes]
    for target, value in changes:
        t.vars.store(target, value)
    undoing = zip(changes, olds, strict=True)
    t.code.on_backtrack(
        [step for (target, _), old in undoing for step in t.vars.store_code(target, old)]
    )


@translates(tree.Assignment)
def _assignment(t: Translator, node: tree.Assignment, want: Want) -> Result:
    if substring := substrings.assignment(t, node, want):
        return substring
    if pieces := _appended_pieces(t, node):
        return _append_all(t, node, pieces)
    if append := _as_append(t, node):
        return _augmented(t, append, want, written=node)
    target = _target(t, node, want)
    exchange = node.op in (":=:", "<->")
    source = t.translate(node.value, Want.VARIABLE if exchange else Want.VALUE)
    if node.op == ":=":
        return _assign(t, node, target, source, want)
    if isinstance(target, DirectLvalue) and (isinstance(source, DirectLvalue) or not exchange):
        t.sites.at(node)
        changes = [(target, t.vars.snapshot(source))]
        if exchange and isinstance(source, DirectLvalue):
            changes.append((source, t.vars.snapshot(target)))
        if node.op == ":=:":
            for variable, value in changes:
                t.vars.store(variable, value)
        else:
            _assign_reversibly(t, node, changes)
        return changes[0][1] if want <= Want.VALUE else replace(target, types=TYPES)
    operands = (
        t.vars.as_dynamic(target),
        t.vars.as_dynamic(source) if exchange else t.vars.atom(source),
    )
    t.sites.at(node, node.op, *operands)
    function = t.unit.link("operator", node.op, 2)
    if node.op == ":=:":
        t.flow.call(function, operands, can_fail=True)
    elif node.op == "<-" and t.unit.inline:
        old = t.flow.unless_failed(
            t.code.expr("replaced(x, value)", x=operands[0], value=operands[1])
        )
        t.histories.begin(node, undo_only=True)
        t.code.on_backtrack(t.code.statements("x.set(old)", x=operands[0], old=old))
    else:
        t.flow.generate(node, t.flow.call_generator(function, operands))
    return DynamicResult(operands[0].expr)


def _append_to_local(t: Translator, node: tree.Expr, target: NamedLvalue, tail: Rvalue) -> None:
    """Write `||:=` for a local that holds a string.

    CPython does `x += tail` in place only if no closure captures `x`. That is not known yet, so
    this writes the general form, and records the short one for `finish` to put in its place.
    """
    t.sites.at(node, "||", Rvalue(target.expr), tail)
    given = {"x": target, "tail": t.vars.snapshot(as_string(t, tail)), "text": t.temps.new()}
    pattern = "if True: text = x; x = ''; text += tail; x = text; text = None"
    (block,) = templates.statements(pattern, t.code.position, given)
    assert isinstance(block, ast.If)
    t.code.append(block)
    t.vars.uncaptured_forms.append(
        (target.name, block, templates.statements("x += tail", t.code.position, given))
    )


def _append(
    t: Translator, node: tree.Expr, target: DirectLvalue | SlotLvalue, tail: Rvalue
) -> None:
    """Write `||:=` so that it takes amortised constant time.

    CPython extends a string in place if nothing else refers to it. So the variable is cleared
    during the `+=`, and the temporary is cleared after it.
    """
    if isinstance(target, NamedLvalue) and target.kind == "local" and target.types == STRING:
        _append_to_local(t, node, target, tail)
        return
    text = t.code.spill(target) if isinstance(target, NamedLvalue) else t.vars.atom(target).expr
    t.sites.at(node, "||", Rvalue(text), tail)
    if target.types != {"string"}:
        t.code.emit("if text.__class__ is not str: text = to_string(text)", text=text)
    tail = t.vars.snapshot(as_string(t, tail))
    if isinstance(target, SlotLvalue):
        given = {"box": target.box, "key": target.key, "text": text, "tail": tail}
        t.code.emit("if box.__class__ is not Box: box[key] = None", **given)
        t.code.emit("text += tail; box[key] = text", **given)
    else:
        t.vars.store(target, "")
        t.code.emit("text += tail", text=text, tail=tail)
        t.vars.store(target, text)
    t.code.emit("text = None", text=text)


def _append_to_object(
    t: Translator, node: tree.Expr, target: DynamicResult, tail: Rvalue
) -> Result:
    """Write `||:=` for a `Variable` object: in place if possible, else as `x := x || tail`."""
    with t.code.nested():
        t.flow.require(t.code.expr("not appended(x, tail)", x=target, tail=tail))
        _assign(
            t,
            node,
            target,
            binary(t, node, "||", t.vars.atom(target), tail, Want.VALUE),
            Want.NOTHING,
        )
    return target


def _is_plain_text(t: Translator, node: tree.Expr) -> bool:
    """Whether a node is sure to convert to a string, and neither writes nor generates."""
    return t.assumptions.types(node) <= SCALARS and not any(t.assumptions.effects(node, t.scope))


def _appended_pieces(t: Translator, node: tree.Assignment) -> list[tree.Expr]:
    """Return `a` and `b` of `s := s || a || b`, if that is sure to equal `s ||:= a || b`."""
    first, pieces = node.value, []
    while isinstance(first, tree.Binary) and first.op == "||":
        pieces.append(first.right)
        first = first.left
    match node.target, first:
        case tree.Name(name=target), tree.Name(name=source) if target == source:
            plain = t.unit.fuse and node.op == ":=" and t.assumptions.types(first) == STRING
            if plain and all(_is_plain_text(t, piece) for piece in pieces):
                return pieces[::-1]
    return []


def _is_same_variable(left: tree.Expr, right: tree.Expr) -> bool:
    """Whether two expressions are the same name, or the same field or subscript of names."""
    match left, right:
        case tree.Name(name=one), tree.Name(name=other):
            return one == other
        case tree.Field(base=base, field=one_field), tree.Field(base=other_base, field=field):
            return one_field.name == field.name and _is_same_variable(base, other_base)
        case tree.Subscript(base=base, index=tree.Name() as index), tree.Subscript() as twin:
            return _is_same_variable(base, twin.base) and _is_same_variable(index, twin.index)
    return False


def _as_append(t: Translator, node: tree.Assignment) -> tree.Augmented | None:
    """Return `v ||:= e` for `v := v || e`. It must be on one line, so that errors report that."""
    match node:
        case tree.Assignment(op=":=", value=tree.Binary(op="||", left=left, right=right) as value):
            if t.unit.fuse and _is_same_variable(node.target, left) and "\n" not in node.span.text:
                return tree.Augmented(node.span, value.mark, "||", left, right)
    return None


def _append_all(t: Translator, node: tree.Assignment, pieces: list[tree.Expr]) -> Result:
    """Write `s := s || a || b` as `s ||:= a || b`."""
    target = t.translate(node.target, Want.VARIABLE)
    assert isinstance(target, NamedLvalue)
    tail, *more = (as_string(t, *operand_values(t, piece)) for piece in pieces)
    for piece in more:
        tail = Rvalue(t.code.spill(t.code.expr("a + b", a=tail, b=piece)), STRING)
    releasing.release(t, node)
    _append(t, node, replace(target, types=STRING), tail)
    return replace(target, types=TYPES)


@translates(tree.Augmented)
def _augmented(
    t: Translator, node: tree.Augmented, want: Want, written: tree.Assignment | None = None
) -> Result:
    """`written` is the assignment that `node` stands for, if the compiler made `node`."""
    target = _target(t, node, want)
    result: Result
    if node.op == "?":
        result = scan(t, node, t.vars.atom(target), node.value, Want.VALUE)
    elif node.op == "@":
        result = activation(t, node, target, t.translate(node.value, Want.VALUE))
    elif node.op == "&":
        result = t.translate(node.value, Want.VALUE)
    else:
        right = t.translate(node.value, Want.VALUE)
        if node.op == "||" and t.unit.inline:
            releasing.release(t, written or node)
            if isinstance(target, DirectLvalue):
                _append(t, node, target, t.vars.atom(right))
                return replace(target, types=TYPES)
            if isinstance(target, SlotLvalue) and not want and not t.options.ports:
                _append(t, node, target, t.vars.atom(right))
                return Rvalue(target.old)
            if (
                isinstance(target, DynamicResult)
                and t.unit.fuse
                and not t.assumptions.features.errors_as_failure
                and isinstance(node.target, tree.Subscript)
            ):
                return _append_to_object(t, node, target, t.vars.atom(right))
        result = binary(t, node, node.op, t.vars.atom(target), t.vars.atom(right), Want.VALUE)
    return _assign(t, node, target, result, want)
