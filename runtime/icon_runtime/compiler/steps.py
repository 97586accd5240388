"""The steps that operations are made of: dereferencing, storing, testing types, and calling."""

from __future__ import annotations

import ast
from collections.abc import Sequence
from typing import Any

from icon_runtime.builtins.declaration import TYPES
from icon_runtime.compiler import flow, templates
from icon_runtime.compiler.flow import Code
from icon_runtime.compiler.results import (
    VARIABLE,
    Direct,
    Dynamic,
    Item,
    Keyed,
    KeywordResult,
    Named,
    Result,
    Slot,
    Types,
    Value,
    likely,
    operand,
)
from icon_runtime.compiler.writer import Writer
from icon_runtime.machine.values.conversions import cset_of

_CLASSES = {"integer": "int", "real": "float", "string": "str"}
_CLASSES |= {"cset": "Cset", "list": "List", "set": "Set", "table": "Table"}


class StepWriter(Writer):
    # Results

    def load(self, result: Result) -> Value:
        """Dereference."""
        match result:
            case Value():
                return result
            case Named(expr=ast.Name()):
                return Value(result.expr, result.types, VARIABLE)
            case Named():
                return Value(self.keep(result.expr), result.types, VARIABLE)
            case KeywordResult():
                state = ast.Attribute(
                    templates.name("M"), result.name, templates.LOAD, **self.place
                )
                return Value(self.keep(state), result.types, ("keyword", result.name))
            case Slot():
                return Value(result.old, result.types, VARIABLE)
            case Item(owner=owner, slot=slot, last=last):
                pattern = "x.items[i] if 0 < (i := slot - x.origin) - x.before <= x.size else last"
                value = self.expr(pattern, x=owner, i=self.scratch(), slot=slot, last=last)
                return Value(self.keep(value), result.types, VARIABLE)
            case Keyed():
                value = self.expr("x.entries.get(key, x.default)", x=result.table, key=result.key)
                origin = "subscript", operand(result.table), None, operand(result.key)
                return Value(self.keep(value), result.types, origin)
            case Dynamic():
                origin = result.origin or ("result", operand(result.expr))
                return Value(self._dereference(result), result.types, origin)

    def _dereference(self, result: Dynamic) -> ast.Name:
        """A substring may have gone. That is an error of the operation that is written next."""
        value, place = self.temporary(), self.place
        if "string" in result.types:
            site = self.output.add_site(self.output.site(place["lineno"]))
            self._dereferences.append((site, value.id))
            place = templates.place(site)
        pattern = "value = x.get() if isinstance(x, Variable) else x"
        self.cursor += templates.statements(pattern, place, {"value": value, "x": result})
        return value

    def atom(self, result: Result) -> Value:
        """Its value as a name or a constant, to use at once but more than once."""
        value = self.load(result)
        if isinstance(value.expr, (ast.Name, ast.Constant)):
            return value
        return Value(self.keep(value), value.types, value.origin)

    def hold(self, result: Result) -> Value:
        """Its value, where no assignment can change it."""
        value = self.load(result)
        expr = value.expr
        if isinstance(expr, ast.Constant) or (isinstance(expr, ast.Name) and expr.id[0] in "tk"):
            return value
        return Value(self.keep(value), value.types, value.origin)

    def as_object(self, result: Result) -> ast.expr:
        """An expression for the result itself, as a `Variable` if it is one."""
        match result:
            case Named(kind="local"):
                self.enclosed.add(result.name)
                return self.expr("LocalVariable(lambda: x, title)", x=result, title=result.name)
            case Named(expr=ast.Name(id=key)):
                return self.output.link("global", key, result.name)
            case Named(expr=ast.Attribute(value=record, attr=slot)):
                return self.expr("RecordField(record, slot)", record=record, slot=slot)
            case KeywordResult():
                return self.output.link("keyword variable", result.name)
            case Item(owner=owner, slot=slot, last=last):
                return self.expr("element_at(x, slot, last)", x=owner, slot=slot, last=last)
            case Keyed():
                return self.expr("TableEntry(x, key)", x=result.table, key=result.key)
        assert not isinstance(result, Slot)
        return result.expr

    def dynamic(self, result: Result) -> Dynamic:
        expr = self.as_object(result)
        atomic = isinstance(expr, (ast.Name, ast.Constant))
        return Dynamic(expr if atomic else self.keep(expr), result.types)

    def storing(self, target: Direct, value: Any) -> Code:
        match target:
            case Item(owner=owner, slot=slot, last=last):
                # It does no harm to fill a place that `get` has emptied.
                pattern = "last = value\nif 0 <= (i := slot - x.origin) <= x.before + x.size: "
                given = {"x": owner, "i": self.scratch(), "slot": slot, "last": last}
                return self.lines(pattern + "x.items[i] = last", value=value, **given)
            case Keyed():
                given = {"x": target.table, "key": target.key}
                return self.lines("x.entries[key] = value", value=value, **given)
            case Named(kind="global", expr=ast.Name(id=key)):
                self.stored_globals.add(key)
        return self.lines("target = value", target=target, value=value)

    def store(self, target: Direct, value: Any) -> None:
        self.cursor += self.storing(target, value)

    def known(self, value: Value) -> Any:
        """Its value, if that is a number, string or cset that is known now; else None."""
        if isinstance(value.expr, ast.Name):
            recipe = self.output.links.get(value.expr.id)
            return cset_of(recipe[1]) if recipe and recipe[0] == "cset" else None
        return value.constant

    # Operations

    def checks(self, *wanted: tuple[Value, str]) -> list[ast.expr] | None:
        """Tests that each value has a type, where that is not known. None if one cannot."""
        if not self.inline or any(kind not in value.types for value, kind in wanted):
            return None
        return [self.type_test(value, kind) for value, kind in wanted if len(value.types) > 1]

    def type_test(self, value: Value, kind: str, *, has: bool = True) -> ast.expr:
        pattern = "x.__class__ is kind" if has else "x.__class__ is not kind"
        test = self.expr(pattern, x=value, kind=templates.name(_CLASSES[kind]))
        if kind not in (types := likely(value.types)) or len(types) == 1:
            self.expect(test, (kind in types) == has)
        return test

    def expect(self, test: ast.expr, outcome: bool) -> ast.expr:
        """Only the debugger's user can make it turn out otherwise."""
        self.output.expected[test] = outcome
        return test

    def small(self, value: Value) -> list[ast.expr] | None:
        """Tests that it is an integer well within a machine word, which Python compares quickly."""
        tests = self.checks((value, "integer"))
        if tests is None or (value.constant is not None and abs(value.constant) < 1000000000):
            return tests
        return [*tests, self.expr("-1000000000 < x and x < 1000000000", x=value)]

    def choose(self, tests: list[ast.expr] | None, fast: ast.expr, slow: ast.expr) -> ast.expr:
        if not tests:
            return slow if tests is None else fast
        return ast.IfExp(templates.all_of(tests, self.place), fast, slow, **self.place)

    def branch(self, tests: list[ast.expr] | None, fast: Code, slow: Code) -> Code:
        """The same for statements."""
        if not tests:
            return slow if tests is None else fast
        return [flow.If(templates.all_of(tests, self.place), fast, slow)]

    def perform(
        self,
        function: ast.expr | str,
        operands: Sequence[Any],
        types: Types = TYPES,
        *,
        can_fail: bool = False,
    ) -> Value:
        """Call something of the machine's that gives one result, and may raise Icon's errors."""
        if isinstance(function, str):
            function = templates.name(function)
        errors_fail = self.output.facts.features.errors_fail
        pattern = "attempt(f, *operands)" if errors_fail else "f(*operands)"
        outcome = self.expr(pattern, f=function, operands=operands)
        return Value(
            self.unless_failed(outcome) if can_fail or errors_fail else self.keep(outcome), types
        )

    def results_of(self, function: ast.expr | str, operands: Sequence[Any]) -> ast.expr:
        """The same for a generator: an expression for its results."""
        if isinstance(function, str):
            function = templates.name(function)
        errors_fail = self.output.facts.features.errors_fail
        pattern = "attempt_each(f, *operands)" if errors_fail else "f(*operands)"
        return self.expr(pattern, f=function, operands=operands)
