"""Reads and writes each kind of `Result`, and converts one kind to another."""

from __future__ import annotations

import ast
from typing import Any

from icon_runtime.builtins.declaration import SCALARS
from icon_runtime.compiler.emit.emitter import Emitter
from icon_runtime.compiler.emit.results import (
    FROM_VARIABLE,
    DirectLvalue,
    DynamicResult,
    KeywordLvalue,
    ListLvalue,
    NamedLvalue,
    Result,
    Rvalue,
    SlotLvalue,
    TableLvalue,
    likely,
    operand,
)
from icon_runtime.compiler.emit.sites import SiteRecorder
from icon_runtime.compiler.emit.temporaries import Temporaries
from icon_runtime.compiler.emit.unit import UnitBuilder
from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import Code

_LOAD_ELEMENT = "x.items[i] if 0 < (i := slot - x.origin) - x.before <= x.size else last"
# It does no harm to fill a position that `get` has emptied.
_STORE_ELEMENT = """\
last = value
if 0 <= (i := slot - x.origin) <= x.before + x.size: x.items[i] = last"""
_MOST_CLOSURES = 100
"""Python's `compile` takes time quadratic in a function's closures. So after this many, a routine
makes one for each local when it starts, and shares that."""


class VariableAccess:
    def __init__(
        self, unit: UnitBuilder, code: Emitter, temps: Temporaries, sites: SiteRecorder
    ) -> None:
        self._unit = unit
        self._code = code
        self._temps = temps
        self._sites = sites
        self.stored_globals: set[str] = set()
        """The Python globals that the routine assigns to."""
        self.captured_locals: set[str] = set()
        """The Icon locals that a Python closure refers to."""
        self.uncaptured_forms: list[tuple[str, ast.If, list[ast.stmt]]] = []
        """A local, a block, and a faster body for the block if no closure captures that local."""
        self._latest_join: tuple[Code, str] = [], ""
        self._closures = 0
        self._getters: dict[str, ast.Name] = {}

    # Reading

    def load(self, result: Result) -> Rvalue:
        """Dereference a result. The value may still read a variable, so it must be used at once."""
        code = self._code
        match result:
            case Rvalue():
                return result
            case NamedLvalue(expr=ast.Name()):
                return Rvalue(result.expr, result.types, FROM_VARIABLE)
            case NamedLvalue():
                return Rvalue(code.spill(result.expr), result.types, FROM_VARIABLE)
            case KeywordLvalue():
                machine = templates.name("M")
                state = ast.Attribute(machine, result.name, templates.LOAD, **code.position)
                return Rvalue(code.spill(state), result.types, ("keyword", result.name))
            case SlotLvalue():
                return Rvalue(result.old, result.types, FROM_VARIABLE)
            case ListLvalue():
                value = code.expr(_LOAD_ELEMENT, **self._element_names(result))
                return Rvalue(code.spill(value), result.types, FROM_VARIABLE)
            case TableLvalue():
                value = code.expr("x.entries.get(key, x.default)", x=result.table, key=result.key)
                origin = "subscript", operand(result.table), None, operand(result.key)
                return Rvalue(code.spill(value), result.types, origin)
            case DynamicResult():
                origin = result.origin or ("result", operand(result.expr))
                return Rvalue(self._dereference(result), result.types, origin)

    def _element_names(self, element: ListLvalue) -> dict[str, ast.expr]:
        scratch = self._temps.scratch()
        return {"x": element.owner, "i": scratch, "slot": element.slot, "last": element.last}

    def _dereference(self, result: DynamicResult) -> ast.Name:
        value = self._temps.new()
        # Reading a substring variable is an error if its string has become too short.
        can_raise = "string" in result.types
        at = self._sites.for_dereference(value) if can_raise else self._code.position
        pattern = "value = x.get() if isinstance(x, Variable) else x"
        self._code.extend([*templates.statements(pattern, at, {"value": value, "x": result})])
        return value

    def atom(self, result: Result) -> Rvalue:
        """Dereference to a name or a constant, which one operation can mention many times."""
        value = self.load(result)
        if isinstance(value.expr, (ast.Name, ast.Constant)):
            return value
        return Rvalue(self._code.spill(value), value.types, value.origin)

    def snapshot(self, result: Result) -> Rvalue:
        """Dereference to a constant, a link or a temporary, which no Icon assignment changes."""
        value = self.load(result)
        match value.expr:
            case ast.Constant():
                return value
            case ast.Name(name) if name in self._temps or name in self._unit.links:
                return value
        return Rvalue(self._code.spill(value), value.types, value.origin)

    def consume(self, value: Rvalue) -> ast.expr:
        """Return an expression for the only use of a value, avoiding its temporary if possible.

        A spill that was written just before is undone. Otherwise the use may be recorded as the
        last, so that a pass can undo the spill if the two end up adjacent.
        """
        if not (isinstance(value.expr, ast.Name) and (name := value.expr.id) in self._temps):
            return value.expr
        cursor = self._code.cursor
        match cursor[-1:]:
            case [ast.Assign([ast.Name(spilled)], expr)] if self._unit.fuse and spilled == name:
                cursor.pop()
                return expr
        if self._unit.options.fast_paths:
            # The debugger lists live co-expressions, so both code versions must keep the same
            # objects alive. Only a scalar can be dropped early.
            in_history = any(each.latest == name for each in self._code.suspended)
            is_last = likely(value.types) <= SCALARS and not in_history
        else:
            after_join, joined = self._latest_join
            is_last = cursor is after_join and not cursor and name == joined
        if not is_last:
            return value.expr
        self._unit.last_uses.add(use := templates.name(name))
        return use

    def note_join(self, result: ast.Name) -> None:
        """Record that the cursor is just after a fork, whose arms have assigned to `result`."""
        self._latest_join = self._code.cursor, result.id

    # Variables as run-time objects

    def as_object(self, result: Result) -> ast.expr:
        """Return an expression that gives a `Variable` object for a variable, or else the value."""
        code = self._code
        match result:
            case NamedLvalue(kind="local"):
                self.captured_locals.add(result.name)
                getter = self._getter(result)
                return code.expr("LocalVariable(getter, title)", getter=getter, title=result.name)
            case NamedLvalue(expr=ast.Name(id=key)):
                return self._unit.link("global", key, result.name)
            case NamedLvalue(expr=ast.Attribute(value=record, attr=slot)):
                return code.expr("RecordField(record, slot)", record=record, slot=slot)
            case KeywordLvalue():
                return self._unit.link("keyword variable", result.name)
            case ListLvalue():
                return code.expr("element_at(x, slot, last)", **self._element_names(result))
            case TableLvalue():
                return code.expr("TableEntry(x, key)", x=result.table, key=result.key)
        assert not isinstance(result, SlotLvalue)
        return result.expr

    def _getter(self, local: NamedLvalue) -> ast.expr:
        """Return an expression for a closure that reads a local."""
        self._closures += 1
        if self._closures <= _MOST_CLOSURES:
            return self._code.expr("lambda: x", x=local)
        if local.name not in self._getters:
            getter = self._getters[local.name] = self._temps.new()
            given = {"f": getter, "x": local}
            self._code.root[:0] = templates.statements("f = lambda: x", templates.NOWHERE, given)
        return self._getters[local.name]

    def as_dynamic(self, result: Result) -> DynamicResult:
        """Evaluate `as_object` now."""
        expr = self.as_object(result)
        atomic = isinstance(expr, (ast.Name, ast.Constant))
        return DynamicResult(expr if atomic else self._code.spill(expr), result.types)

    # Writing

    def store_code(self, target: DirectLvalue, value: Any) -> Code:
        """Return the code of an assignment, without appending it."""
        code = self._code
        match target:
            case ListLvalue():
                return code.statements(_STORE_ELEMENT, value=value, **self._element_names(target))
            case TableLvalue(table=table, key=key):
                return code.statements("x.entries[key] = value", x=table, key=key, value=value)
            case NamedLvalue(kind="global", expr=ast.Name(id=name)):
                self.stored_globals.add(name)
        return code.statements("target = value", target=target, value=value)

    def store(self, target: DirectLvalue, value: Any) -> None:
        self._code.extend(self.store_code(target, value))
