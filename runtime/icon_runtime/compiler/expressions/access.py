"""Subscripts, sections, fields, `!` and `?`."""

from __future__ import annotations

import ast
from dataclasses import replace

from icon_runtime.builtins.declaration import SCALARS, TYPES
from icon_runtime.compiler.build.operands import evaluate_operands, operand_values
from icon_runtime.compiler.build.translator import Translator, translates
from icon_runtime.compiler.emit.results import (
    FROM_VARIABLE,
    INTEGER,
    LIST,
    STRING,
    DynamicResult,
    ListLvalue,
    NamedLvalue,
    Result,
    Rvalue,
    SlotLvalue,
    TableLvalue,
    Want,
    likely,
    operand,
)
from icon_runtime.compiler.emit.type_tests import SMALL, Guards
from icon_runtime.compiler.expressions.operators import binary
from icon_runtime.compiler.intrinsics import releasing
from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import IfOp, JumpOp
from icon_runtime.machine.operations.randomness import INCREMENT, MASK, MULTIPLIER, SCALE
from icon_runtime.machine.values.core import field_slot
from icon_runtime.syntax import tree

_SUBSCRIPTED = SCALARS | {"list", "table", "record"}


def _base_want(want: Want) -> Want:
    """Return what is wanted of `x` in `x[i]`, given what is wanted of `x[i]`."""
    return Want.CONTAINER if want > Want.VALUE else Want.VALUE


def _base_operand(t: Translator, base: Result, value: Rvalue) -> ast.expr:
    """Return the base to pass to the runtime: the variable if it holds a string, else the value.

    Part of a string is a variable only if the string itself is in one.
    """
    if isinstance(base, Rvalue) or "string" not in value.types:
        return value.expr
    if value.types == STRING:
        return t.vars.as_object(base)
    return t.code.expr("x if v.__class__ is str else v", x=t.vars.as_object(base), v=value)


def _in_range(t: Translator, base: Rvalue, kind: str, key: Rvalue) -> Guards:
    """Return guards that the base has type `kind`, and that `key` is an index within it."""
    tests = t.types.guards((base, kind), (key, "integer"))
    if tests is None or key.constant == 0:
        return None
    size = t.code.expr("x.size" if kind == "list" else "len(x)", x=base)
    if key.constant:
        return [*tests, t.code.expr("i <= size", i=abs(key.constant), size=size)]
    return [*tests, t.code.expr("0 < i and i <= size", i=key, size=size)]


def _counts_back(key: Rvalue) -> bool:
    """Whether an index is a negative constant, which counts from the end."""
    return isinstance(key.constant, int) and key.constant < 0


def _items_index(t: Translator, base: Rvalue, key: Rvalue) -> ast.expr:
    """Return the index into a list's `items` for a subscript that is in range."""
    pattern = "x.before + x.size + 1 + i" if _counts_back(key) else "x.before + i"
    return t.code.expr(pattern, x=base, i=key)


def _table_guards(t: Translator, base: Rvalue, key: Rvalue) -> Guards:
    """Return guards that the base is a table and the key is not a real."""
    tests = t.types.guards((base, "table"))
    if tests is not None and "real" in key.types:
        tests.append(t.types.test(key, "real", has=False))
    return tests


def _subscript_value(t: Translator, base: Rvalue, key: Rvalue) -> Rvalue:
    """Write `x[i]` for its value, with inline cases for lists, tables and strings."""
    origin = "subscript", operand(base.expr), base.origin, operand(key.expr)
    if not t.unit.inline:
        return replace(t.flow.call("subscript_value", (base, key), can_fail=True), origin=origin)
    given = {"x": base, "i": key}
    outcome = t.code.expr("subscript_value(x, i)", **given)
    if not likely(base.types) >= {"list", "table"}:
        character = t.code.expr("x[i]" if _counts_back(key) else "x[i - 1]", **given)
        outcome = t.types.choose(_in_range(t, base, "string", key), character, outcome)
    entry = t.code.expr("x.entries.get(i, x.default)", **given)
    outcome = t.types.choose(_table_guards(t, base, key), entry, outcome)
    item = t.code.expr(
        "x.items[i]", x=base, i=key if _counts_back(key) else _items_index(t, base, key)
    )
    outcome = t.types.choose(_in_range(t, base, "list", key), item, outcome)
    only_table = base.types & _SUBSCRIPTED == {"table"}
    return Rvalue(
        t.code.spill(outcome) if only_table else t.flow.unless_failed(outcome), TYPES, origin
    )


def _any_slot(t: Translator, base: Result, value: Rvalue, key: Rvalue) -> SlotLvalue:
    """Write `x[i]` as the target of an assignment, for a base of any type."""
    slot = SlotLvalue(t.temps.new(), t.temps.new(), t.temps.new())
    given = {"box": slot.box, "key": slot.key, "old": slot.old, "x": value, "i": key}
    code = t.code.statements(
        "key = 0\nif (box := boxed(subscript(subject, i))) is not FAIL: old = box[0]",
        subject=_base_operand(t, base, value),
        **given,
    )
    for tests, pattern in (
        (_table_guards(t, value, key), "box = x.entries; key = i; old = box.get(i, x.default)"),
        (_in_range(t, value, "list", key), "box = x.items; key = index; old = box[key]"),
    ):
        code = t.types.branch(
            tests, t.code.statements(pattern, index=_items_index(t, value, key), **given), code
        )
    t.code.extend(code)
    t.flow.require(t.code.expr("box is not FAIL", box=slot.box))
    return slot


def _list_element(
    t: Translator, owner: Rvalue, index: ast.expr, want: Want
) -> SlotLvalue | ListLvalue:
    """Return the variable at an index into a list's `items`."""
    if want is Want.TARGET:
        box, key = t.code.spill(t.code.expr("x.items", x=owner)), t.code.spill(index)
        return SlotLvalue(box, key, t.code.expr("box[key]", box=box, key=key))
    owner = t.vars.snapshot(owner)
    given = {"x": owner, "i": index}
    slot, last = (
        t.code.spill(t.code.expr("i + x.origin", **given)),
        t.code.spill(t.code.expr("x.items[i]", **given)),
    )
    return ListLvalue(owner.expr, slot, last)


def _known_element(t: Translator, value: Rvalue, key: Rvalue, want: Want) -> Result | None:
    """Write `x[i]` as a variable, if the base can only be a list, or only a table, or an error."""
    kinds = value.types & _SUBSCRIPTED
    if kinds == LIST:
        slow, index = t.code.expr("list_index(x, i)", x=value, i=key), t.temps.new()
        found = t.types.choose(_in_range(t, value, "list", key), _items_index(t, value, key), slow)
        t.flow.require(t.code.expr("(index := found) >= 0", index=index, found=found))
        return _list_element(t, value, index, want)
    if kinds == {"table"} and "real" not in key.types:
        if kinds != value.types:
            t.code.emit("if x.__class__ is not Table: subscript(x, i)", x=value, i=key)
        if want is not Want.TARGET:
            value, key = t.vars.snapshot(value), t.vars.snapshot(key)
        return TableLvalue(value.expr, key.expr)
    return None


@translates(tree.Subscript)
def _subscript(t: Translator, node: tree.Subscript, want: Want) -> Result:
    base, index = evaluate_operands(t, (node.base, node.index), _base_want(want))
    value, key = t.vars.atom(base), t.vars.atom(index)
    t.sites.at(node, "[]", value, key)
    releasing.note(t, node.base, base, value)
    if want <= Want.VALUE or (want is Want.CONTAINER and "string" not in t.assumptions.types(node)):
        return _subscript_value(t, value, key)
    if (
        t.unit.fuse
        and want is not Want.CONTAINER
        and (known := _known_element(t, value, key, want))
    ):
        return known
    if t.unit.inline and want is Want.TARGET:
        return _any_slot(t, base, value, key)
    subject = _base_operand(t, base, value)
    if t.unit.inline and want is Want.CONTAINER:
        element = _subscript_value(t, value, key)
        t.code.emit(
            "if x.__class__ is str: x = subscript(subject, i)", x=element, subject=subject, i=key
        )
        return DynamicResult(element.expr, TYPES, element.origin)
    if (tests := _in_range(t, value, "list", key)) is None:
        return DynamicResult(t.flow.call("subscript", (subject, key), can_fail=True).expr)
    fast = t.code.expr("element(x, index)", x=value, index=_items_index(t, value, key))
    slow = t.code.expr("subscript(subject, i)", subject=subject, i=key)
    return DynamicResult(t.flow.unless_failed(t.types.choose(tests, fast, slow)))


def section_operands(t: Translator, node: tree.Section, want: Want) -> tuple[Result, list[Rvalue]]:
    """Evaluate a section's operands. Returns the base, and the values of it and both positions."""
    base, *bounds = evaluate_operands(t, (node.base, node.first, node.second), want)
    first, second = map(t.vars.atom, bounds)
    if node.op != ":":
        second = t.vars.atom(binary(t, node, node.op[0], first, second, Want.VALUE))
    values = [t.vars.atom(base), first, second]
    t.sites.at(node, "[:]", *values)
    releasing.note(t, node.base, base, values[0])
    return base, values


def _string_section(t: Translator, text: Rvalue, first: Rvalue, second: Rvalue) -> Rvalue | None:
    """Write `s[i:j]` for its value as a Python slice, or return None if that cannot apply."""
    tests = t.types.guards((text, "string"), (first, "integer"), (second, "integer"))
    if tests is None or (_counts_back(first) and second.constant != 0):
        return None
    if _counts_back(first):
        fits, part = "-i <= len(x)", "x[i:]"
    elif second.constant == 0:
        fits, part = "i <= len(x) + 1", "x[i - 1 :]"
    elif _counts_back(second):
        fits, part = "i <= len(x) + j + 1", "x[i - 1 : j]"
    else:
        fits, part = "i <= j and j <= len(x) + 1", "x[i - 1 : j - 1]"
    given = {"x": text, "i": first, "j": second}
    tests += [] if _counts_back(first) else [t.code.expr("0 < i", i=first)]
    tests.append(t.code.expr(fits, **given))
    outcome = t.types.choose(
        tests, t.code.expr(part, **given), t.code.expr("section(x, i, j)", **given)
    )
    return Rvalue(t.flow.unless_failed(outcome), STRING | LIST)


@translates(tree.Section)
def _section(t: Translator, node: tree.Section, want: Want) -> Result:
    base, (value, first, second) = section_operands(t, node, _base_want(want))
    subject = _base_operand(t, base, value) if want > Want.VALUE else value.expr
    origin = "section", operand(value.expr), value.origin, operand(first.expr), operand(second.expr)
    if subject is value.expr and (text := _string_section(t, value, first, second)):
        return replace(text, origin=origin)
    if subject is value.expr and t.unit.inline and value.types == LIST:
        part = t.flow.call("list_section", (value, first, second), LIST, can_fail=True)
        return replace(part, origin=origin)
    section = t.flow.call("section", (subject, first, second), STRING | LIST, can_fail=True)
    return replace(section, origin=origin) if subject is value.expr else DynamicResult(section.expr)


@translates(tree.Field)
def _field(t: Translator, node: tree.Field, want: Want) -> Result:
    (record,) = operand_values(t, node.base)
    slot = field_slot(node.field.name)
    declared = t.assumptions.fields is None or node.field.name in t.assumptions.fields
    t.sites.at(node, "." + node.field.name if declared else ".field", record)
    if want > Want.VALUE or not t.unit.inline:
        record = t.vars.snapshot(record)
    if not t.unit.inline:
        t.flow.call("field", (record, slot))
    # Anything but a record with this field raises AttributeError, which becomes Icon's error.
    attribute = ast.Attribute(record.expr, slot, templates.LOAD, **t.code.position)
    if want <= Want.VALUE:
        return Rvalue(t.code.spill(attribute), TYPES, FROM_VARIABLE)
    # A temporary that kept the value would stop `||:=` from extending it in place.
    t.code.emit("attribute", attribute=attribute)
    return NamedLvalue(attribute, node.field.name, "field")


def each_index(t: Translator, more: str, subject: Rvalue, **given: object) -> ast.Name:
    """Generate `i` from 0 while the pattern `more` holds. In the pattern, `x` is `subject`."""
    index = t.code.spill(-1)
    exhausted = t.code.open_block()
    t.flow.loop()
    holds = t.code.expr(more, i=t.code.expr("(i := i + 1)", i=index), x=subject, **given)
    t.code.append(IfOp(t.code.expr("not holds", holds=holds), [JumpOp(exhausted)]))
    return index


def _each_item(t: Translator, owner: Rvalue) -> ast.expr:
    """Generate the index of each element in a list's `items`, as `List.indexes` does."""
    if t.read_only or not t.assumptions.features.pushes:
        return t.code.expr("x.before + i + 1", x=owner, i=each_index(t, "i < x.size", owner))
    front = t.code.spill(t.code.expr("x.before + x.origin", x=owner))
    first, index = t.temps.new(), t.temps.new()
    first_pattern = "(first if (first := front - x.origin) > x.before else x.before)"
    more = f"(index := {first_pattern} + i + 1) < len(x.items)"
    each_index(t, more, owner, front=front, first=first, index=index)
    return index


def elements(t: Translator, node: tree.Unary, want: Want) -> Result:
    """Write `!x`."""
    # A string in a variable is read again on each resumption.
    base = t.translate(node.operand, _base_want(want) if t.read_only else Want.CONTAINER)
    value = t.vars.atom(base)
    t.sites.at(node, "!", value)
    releasing.note(t, node.operand, base, value)
    if t.unit.fuse and value.types == LIST:
        owner = t.vars.snapshot(value)
        index = _each_item(t, owner)
        if want > Want.VALUE:
            return _list_element(t, owner, t.code.spill(index), Want.VARIABLE)
        return Rvalue(
            t.code.spill(t.code.expr("x.items[index]", x=owner, index=index)), TYPES, FROM_VARIABLE
        )
    if want > Want.VALUE and not value.types <= {"set", "file"}:
        return DynamicResult(
            t.flow.generate(
                node, t.flow.call_generator("elements", [_base_operand(t, base, value)])
            )
        )
    in_name = isinstance(base, NamedLvalue) and base.kind != "field"
    if t.unit.fuse and in_name and not t.read_only and value.types == STRING:
        return Rvalue(
            t.code.spill(t.code.expr("x[i]", x=value, i=each_index(t, "i < len(x)", value))), STRING
        )
    subject = value.expr if t.read_only else _base_operand(t, base, value)
    types = STRING if value.types <= {"string", "cset", "file"} else TYPES
    origin = FROM_VARIABLE if "list" in value.types else None
    return Rvalue(
        t.flow.generate(node, t.flow.call_generator("element_values", [subject])), types, origin
    )


def random_below(t: Translator, size: object) -> ast.expr:
    """Return a random number from 0 to `size - 1`, as `randomness.below` gives it."""
    given = {"a": MULTIPLIER, "c": INCREMENT, "mask": MASK, "scale": SCALE, "size": size}
    given["state"] = t.temps.new()
    t.code.emit("M.random = state = (a * M.random + c) & mask", **given)
    return t.code.expr("floor(state * scale * size)", **given)


def random_element(t: Translator, node: tree.Unary, want: Want) -> Result:
    """Write `?x`."""
    base = t.translate(node.operand, _base_want(want))
    value = t.vars.atom(base)
    t.sites.at(node, "?", value)
    releasing.note(t, node.operand, base, value)
    if t.unit.inline and value.types == INTEGER and 0 < (value.constant or 0) < SMALL:
        return Rvalue(
            t.code.spill(t.code.expr("chosen + 1", chosen=random_below(t, value))), INTEGER
        )
    if want <= Want.VALUE and t.unit.fuse and value.types == LIST:
        t.flow.require(size := t.code.expr("x.size", x=value))
        item = t.code.expr("x.items[x.before + 1 + i]", x=value, i=random_below(t, size))
        return Rvalue(t.code.spill(item))
    if want <= Want.VALUE:
        return t.flow.call("random_value", [value], can_fail=True)
    subject = _base_operand(t, base, value)
    chosen = t.flow.call(t.unit.link("operator", "?", 1), [subject], can_fail=True)
    return (
        chosen if value.types <= {"integer", "real", "cset", "set"} else DynamicResult(chosen.expr)
    )
