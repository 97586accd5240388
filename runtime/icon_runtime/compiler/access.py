"""Subscripts, sections, fields, `!` and `?`."""

from __future__ import annotations

import ast
from dataclasses import replace

from icon_runtime.builtins.declaration import SCALARS, TYPES
from icon_runtime.compiler import flow, templates
from icon_runtime.compiler.operators import binary
from icon_runtime.compiler.results import (
    INTEGER,
    LIST,
    STRING,
    VARIABLE,
    Dynamic,
    Item,
    Keyed,
    Named,
    Result,
    Slot,
    Value,
    Want,
    likely,
    operand,
)
from icon_runtime.compiler.translator import Translator, translates
from icon_runtime.machine.operations.randomness import INCREMENT, MASK, MULTIPLIER, SCALE
from icon_runtime.machine.values.core import field_slot
from icon_runtime.syntax import tree

_SUBSCRIPTED = SCALARS | {"list", "table", "record"}


def _base_want(want: Want) -> Want:
    return Want.CONTAINER if want > Want.VALUE else Want.VALUE


def _subject(t: Translator, base: Result, value: Value) -> ast.expr:
    """The base as a variable if it holds a string, whose parts are then variables too."""
    if isinstance(base, Value) or "string" not in value.types:
        return value.expr
    if value.types == STRING:
        return t.as_object(base)
    return t.expr("x if v.__class__ is str else v", x=t.as_object(base), v=value)


def _in_range(t: Translator, base: Value, kind: str, key: Value) -> list[ast.expr] | None:
    tests = t.checks((base, kind), (key, "integer"))
    if tests is None or key.constant == 0:
        return None
    size = t.expr("x.size" if kind == "list" else "len(x)", x=base)
    if key.constant:
        return [*tests, t.expr("i <= size", i=abs(key.constant), size=size)]
    return [*tests, t.expr("0 < i and i <= size", i=key, size=size)]


def _counts_back(key: Value) -> bool:
    return isinstance(key.constant, int) and key.constant < 0


def _index(t: Translator, base: Value, key: Value) -> ast.expr:
    """The index into a list's items of a subscript that is in range."""
    pattern = "x.before + x.size + 1 + i" if _counts_back(key) else "x.before + i"
    return t.expr(pattern, x=base, i=key)


def _plain_key(t: Translator, base: Value, key: Value) -> list[ast.expr] | None:
    tests = t.checks((base, "table"))
    if tests is not None and "real" in key.types:
        tests.append(t.type_test(key, "real", has=False))
    return tests


def _element(t: Translator, base: Value, key: Value) -> Value:
    origin = "subscript", operand(base.expr), base.origin, operand(key.expr)
    if not t.inline:
        return replace(t.perform("subscript_value", (base, key), can_fail=True), origin=origin)
    given = {"x": base, "i": key}
    outcome = t.expr("subscript_value(x, i)", **given)
    if not likely(base.types) >= {"list", "table"}:
        character = t.expr("x[i]" if _counts_back(key) else "x[i - 1]", **given)
        outcome = t.choose(_in_range(t, base, "string", key), character, outcome)
    entry = t.expr("x.entries.get(i, x.default)", **given)
    outcome = t.choose(_plain_key(t, base, key), entry, outcome)
    item = t.expr("x.items[i]", x=base, i=key if _counts_back(key) else _index(t, base, key))
    outcome = t.choose(_in_range(t, base, "list", key), item, outcome)
    only_table = base.types & _SUBSCRIPTED == {"table"}
    return Value(t.keep(outcome) if only_table else t.unless_failed(outcome), TYPES, origin)


def _slot(t: Translator, base: Result, value: Value, key: Value) -> Slot:
    slot = Slot(t.temporary(), t.temporary(), t.temporary())
    given = {"box": slot.box, "key": slot.key, "old": slot.old, "x": value, "i": key}
    code = t.lines(
        "key = 0\nif (box := boxed(subscript(subject, i))) is not FAIL: old = box[0]",
        subject=_subject(t, base, value),
        **given,
    )
    for tests, pattern in (
        (_plain_key(t, value, key), "box = x.entries; key = i; old = box.get(i, x.default)"),
        (_in_range(t, value, "list", key), "box = x.items; key = index; old = box[key]"),
    ):
        code = t.branch(tests, t.lines(pattern, index=_index(t, value, key), **given), code)
    t.cursor += code
    t.require(t.expr("box is not FAIL", box=slot.box))
    return slot


def _item(t: Translator, owner: Value, index: ast.expr, want: Want) -> Slot | Item:
    if want is Want.TARGET:
        box, key = t.keep(t.expr("x.items", x=owner)), t.keep(index)
        return Slot(box, key, t.expr("box[key]", box=box, key=key))
    owner = t.hold(owner)
    given = {"x": owner, "i": index}
    slot, last = t.keep(t.expr("i + x.origin", **given)), t.keep(t.expr("x.items[i]", **given))
    return Item(owner.expr, slot, last)


def _of_known_type(t: Translator, value: Value, key: Value, want: Want) -> Result | None:
    """An element as a variable, where the subscript is an error unless the base has one type."""
    kinds = value.types & _SUBSCRIPTED
    if kinds == LIST:
        slow, index = t.expr("list_index(x, i)", x=value, i=key), t.temporary()
        found = t.choose(_in_range(t, value, "list", key), _index(t, value, key), slow)
        t.require(t.expr("(index := found) >= 0", index=index, found=found))
        return _item(t, value, index, want)
    if kinds == {"table"} and "real" not in key.types:
        if kinds != value.types:
            t.do("if x.__class__ is not Table: subscript(x, i)", x=value, i=key)
        if want is not Want.TARGET:
            value, key = t.hold(value), t.hold(key)
        return Keyed(value.expr, key.expr)
    return None


@translates(tree.Subscript)
def _subscript(t: Translator, node: tree.Subscript, want: Want) -> Result:
    base, index = t.operands((node.base, node.index), _base_want(want))
    value, key = t.atom(base), t.atom(index)
    t.at(node, "[]", value, key)
    if want <= Want.VALUE or (want is Want.CONTAINER and "string" not in t.facts.types(node)):
        return _element(t, value, key)
    if t.merging and want is not Want.CONTAINER and (known := _of_known_type(t, value, key, want)):
        return known
    if t.inline and want is Want.TARGET:
        return _slot(t, base, value, key)
    subject = _subject(t, base, value)
    if t.inline and want is Want.CONTAINER:
        element = _element(t, value, key)
        t.do("if x.__class__ is str: x = subscript(subject, i)", x=element, subject=subject, i=key)
        return Dynamic(element.expr, TYPES, element.origin)
    if (tests := _in_range(t, value, "list", key)) is None:
        return Dynamic(t.perform("subscript", (subject, key), can_fail=True).expr)
    fast = t.expr("element(x, index)", x=value, index=_index(t, value, key))
    slow = t.expr("subscript(subject, i)", subject=subject, i=key)
    return Dynamic(t.unless_failed(t.choose(tests, fast, slow)))


def section_operands(t: Translator, node: tree.Section, want: Want) -> tuple[Result, list[Value]]:
    """The base, and the values of the base and of the two positions."""
    base, *bounds = t.operands((node.base, node.first, node.second), want)
    first, second = map(t.atom, bounds)
    if node.op != ":":
        second = t.atom(binary(t, node, node.op[0], first, second, Want.VALUE))
    values = [t.atom(base), first, second]
    t.at(node, "[:]", *values)
    return base, values


def _substring(t: Translator, text: Value, first: Value, second: Value) -> Value | None:
    tests = t.checks((text, "string"), (first, "integer"), (second, "integer"))
    if tests is None or _counts_back(first):
        return None
    if second.constant == 0:
        fits, part = "i <= len(x) + 1", "x[i - 1 :]"
    elif _counts_back(second):
        fits, part = "i <= len(x) + j + 1", "x[i - 1 : j]"
    else:
        fits, part = "i <= j and j <= len(x) + 1", "x[i - 1 : j - 1]"
    given = {"x": text, "i": first, "j": second}
    tests += [t.expr("0 < i", i=first), t.expr(fits, **given)]
    outcome = t.choose(tests, t.expr(part, **given), t.expr("section(x, i, j)", **given))
    return Value(t.unless_failed(outcome), STRING | LIST)


@translates(tree.Section)
def _section(t: Translator, node: tree.Section, want: Want) -> Result:
    base, (value, first, second) = section_operands(t, node, _base_want(want))
    subject = _subject(t, base, value) if want > Want.VALUE else value.expr
    origin = "section", operand(value.expr), value.origin, operand(first.expr), operand(second.expr)
    if subject is value.expr and (text := _substring(t, value, first, second)):
        return replace(text, origin=origin)
    section = t.perform("section", (subject, first, second), STRING | LIST, can_fail=True)
    return replace(section, origin=origin) if subject is value.expr else Dynamic(section.expr)


@translates(tree.Field)
def _field(t: Translator, node: tree.Field, want: Want) -> Result:
    (record,) = t.values(node.base)
    slot = field_slot(node.field.name)
    declared = t.facts.fields is None or node.field.name in t.facts.fields
    t.at(node, "." + node.field.name if declared else ".field", record)
    if want > Want.VALUE or not t.inline:
        record = t.hold(record)
    if not t.inline:
        t.perform("field", (record, slot))
    # Anything but a record with this field raises AttributeError, which becomes Icon's error.
    attribute = ast.Attribute(record.expr, slot, templates.LOAD, **t.place)
    if want <= Want.VALUE:
        return Value(t.keep(attribute), TYPES, VARIABLE)
    # A temporary that kept the value would stop `||:=` from extending it in place.
    t.do("attribute", attribute=attribute)
    return Named(attribute, node.field.name, "field")


def each_index(t: Translator, more: str, subject: Value, **given: object) -> ast.Name:
    """Count `i` from 0 for as long as a test of `i` and `x` holds."""
    index = t.keep(-1)
    exhausted = t.block()
    t.loop(flow.Loop())
    holds = t.expr(more, i=t.expr("(i := i + 1)", i=index), x=subject, **given)
    t.cursor.append(flow.If(t.expr("not holds", holds=holds), [flow.Exit(exhausted)]))
    return index


def _each_item(t: Translator, owner: Value) -> ast.expr:
    """`List.indexes`, inline."""
    if t.inert or not t.facts.features.pushes:
        return t.expr("x.before + i + 1", x=owner, i=each_index(t, "i < x.size", owner))
    front = t.keep(t.expr("x.before + x.origin", x=owner))
    first, index = t.temporary(), t.temporary()
    first_pattern = "(first if (first := front - x.origin) > x.before else x.before)"
    more = f"(index := {first_pattern} + i + 1) < len(x.items)"
    each_index(t, more, owner, front=front, first=first, index=index)
    return index


def elements(t: Translator, node: tree.Unary, want: Want) -> Result:
    # A string in a variable is read again on each resumption.
    base = t.translate(node.operand, _base_want(want) if t.inert else Want.CONTAINER)
    value = t.atom(base)
    t.at(node, "!", value)
    if t.merging and value.types == LIST:
        owner = t.hold(value)
        index = _each_item(t, owner)
        if want > Want.VALUE:
            return _item(t, owner, t.keep(index), Want.VARIABLE)
        return Value(t.keep(t.expr("x.items[index]", x=owner, index=index)), TYPES, VARIABLE)
    if want > Want.VALUE:
        return Dynamic(t.generate(node, t.results_of("elements", [_subject(t, base, value)])))
    in_name = isinstance(base, Named) and base.kind != "field"
    if t.merging and in_name and not t.inert and value.types == STRING:
        return Value(t.keep(t.expr("x[i]", x=value, i=each_index(t, "i < len(x)", value))), STRING)
    subject = value.expr if t.inert else _subject(t, base, value)
    types = STRING if value.types <= {"string", "cset", "file"} else TYPES
    origin = VARIABLE if "list" in value.types else None
    return Value(t.generate(node, t.results_of("element_values", [subject])), types, origin)


def below(t: Translator, size: object) -> ast.expr:
    """A random number from 0 to `size - 1`, as `randomness.below` gives it."""
    given = {"a": MULTIPLIER, "c": INCREMENT, "mask": MASK, "scale": SCALE, "size": size}
    t.do("M.random = (a * M.random + c) & mask", **given)
    return t.expr("floor(M.random * scale * size)", **given)


def random_element(t: Translator, node: tree.Unary, want: Want) -> Result:
    base = t.translate(node.operand, _base_want(want))
    value = t.atom(base)
    t.at(node, "?", value)
    if t.inline and value.types == INTEGER and 0 < (value.constant or 0) < 1000000000:
        return Value(t.keep(t.expr("chosen + 1", chosen=below(t, value))), INTEGER)
    if want <= Want.VALUE:
        return t.perform("random_value", [value], can_fail=True)
    subject = _subject(t, base, value)
    chosen = t.perform(t.output.link("operator", "?", 1), [subject], can_fail=True)
    return chosen if value.types <= {"integer", "real", "cset", "set"} else Dynamic(chosen.expr)
