"""Subscripts, sections, fields, `!` and `?`."""

from __future__ import annotations

import ast

from icon_runtime.builtins.declaration import TYPES
from icon_runtime.compiler import flow, templates
from icon_runtime.compiler.operators import binary
from icon_runtime.compiler.results import LIST, STRING, Dynamic, Named, Result, Slot, Value, Want
from icon_runtime.compiler.translator import Translator, translates
from icon_runtime.machine.values import field_slot
from icon_runtime.syntax import tree


def _base_want(want: Want) -> Want:
    return Want.CONTAINER if want > Want.VALUE else Want.VALUE


def _subject(t: Translator, base: Result, value: Value) -> ast.expr:
    """The base as a variable if it holds a string, whose parts are then variables too."""
    if isinstance(base, Value) or "string" not in value.types:
        return value.expr
    return t.expr("x if v.__class__ is str else v", x=t.as_object(base), v=value)


def _in_range(t: Translator, base: Value, kind: str, key: Value) -> list[ast.expr] | None:
    tests = t.checks((base, kind), (key, "integer"))
    if tests is None or (key.constant is not None and key.constant <= 0):
        return None
    size = t.expr("x.size" if kind == "list" else "len(x)", x=base)
    return [*tests, t.expr("i <= size" if key.constant else "0 < i <= size", i=key, size=size)]


def _plain_key(t: Translator, base: Value, key: Value) -> list[ast.expr] | None:
    tests = t.checks((base, "table"))
    if tests is not None and "real" in key.types:
        tests.append(t.expr("key.__class__ is not float", key=key))
    return tests


def _element(t: Translator, base: Value, key: Value) -> Value:
    if not t.inline:
        return t.perform("subscript_value", (base, key), can_fail=True)
    given = {"x": base, "i": key}
    outcome = t.expr("subscript_value(x, i)", **given)
    if not base.types >= {"list", "table"}:
        outcome = t.choose(_in_range(t, base, "string", key), t.expr("x[i - 1]", **given), outcome)
    entry = t.expr("x.entries.get(i, x.default)", **given)
    outcome = t.choose(_plain_key(t, base, key), entry, outcome)
    item = t.expr("x.items[x.before + i]", **given)
    outcome = t.choose(_in_range(t, base, "list", key), item, outcome)
    return Value(t.keep(outcome) if base.types == {"table"} else t.unless_failed(outcome))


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
        (_in_range(t, value, "list", key), "box = x.items; key = x.before + i; old = box[key]"),
    ):
        if tests is not None:
            code = [flow.If(templates.all_of(tests, t.place), t.lines(pattern, **given), code)]
    t.cursor += code
    t.require(t.expr("box is not FAIL", box=slot.box))
    return slot


@translates(tree.Subscript)
def _subscript(t: Translator, node: tree.Subscript, want: Want) -> Result:
    base, index = t.operands((node.base, node.index), _base_want(want))
    value, key = t.atom(base), t.atom(index)
    t.at(node, "[]", value, key)
    if want <= Want.VALUE:
        return _element(t, value, key)
    if t.inline and want is Want.TARGET:
        return _slot(t, base, value, key)
    subject = _subject(t, base, value)
    if t.inline and want is Want.CONTAINER:
        element = _element(t, value, key)
        t.do("if x.__class__ is str: x = subscript(subject, i)", x=element, subject=subject, i=key)
        return Dynamic(element.expr)
    if (tests := _in_range(t, value, "list", key)) is None:
        return Dynamic(t.perform("subscript", (subject, key), can_fail=True).expr)
    fast = t.expr("Element(x, x.before + i)", x=value, i=key)
    slow = t.expr("subscript(subject, i)", subject=subject, i=key)
    return Dynamic(t.unless_failed(t.choose(tests, fast, slow)))


@translates(tree.Section)
def _section(t: Translator, node: tree.Section, want: Want) -> Result:
    base, *bounds = t.operands((node.base, node.first, node.second), _base_want(want))
    first, second = map(t.atom, bounds)
    if node.op != ":":
        second = t.atom(binary(t, node, node.op[0], first, second, Want.VALUE))
    value = t.atom(base)
    t.at(node, "[:]", value, first, second)
    subject = _subject(t, base, value) if want > Want.VALUE else value.expr
    section = t.perform("section", (subject, first, second), STRING | LIST, can_fail=True)
    return section if subject is value.expr else Dynamic(section.expr)


@translates(tree.Field)
def _field(t: Translator, node: tree.Field, want: Want) -> Result:
    (record,) = t.values(node.base)
    slot = field_slot(node.field.name)
    t.at(node, "." + node.field.name, record)
    if want > Want.VALUE or not t.inline:
        record = t.hold(record)
    if not t.inline:
        t.perform("field", (record, slot))
    # Anything but a record with this field raises AttributeError, which becomes Icon's error.
    attribute = ast.Attribute(record.expr, slot, templates.LOAD, **t.place)
    value = t.keep(attribute)
    return Named(attribute, node.field.name, "field") if want > Want.VALUE else Value(value)


def elements(t: Translator, node: tree.Unary, want: Want) -> Result:
    # A string in a variable is read again on each resumption.
    base = t.translate(node.operand, _base_want(want) if t.inert else Want.CONTAINER)
    value = t.atom(base)
    t.at(node, "!", value)
    if want > Want.VALUE:
        return Dynamic(t.generate(node, t.results_of("elements", [_subject(t, base, value)])))
    subject = value.expr if t.inert else _subject(t, base, value)
    types = STRING if value.types <= {"string", "cset", "file"} else TYPES
    return Value(t.generate(node, t.results_of("element_values", [subject])), types)


def random_element(t: Translator, node: tree.Unary, want: Want) -> Result:
    base = t.translate(node.operand, _base_want(want))
    value = t.atom(base)
    t.at(node, "?", value)
    subject = _subject(t, base, value) if want > Want.VALUE else value.expr
    chosen = t.perform(t.output.link("operator", "?", 1), [subject], can_fail=True)
    return chosen if value.types <= {"integer", "real", "cset", "set"} else Dynamic(chosen.expr)
