"""Finds the variable that the user asks about, from an expression or from a row's address."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.inspect.addresses import Address, GlobalAt, KeywordAt, LocalAt, resolve
from icon_dap.engine.inspect.stacks import CallFrame, CallStacks
from icon_dap.engine.questions.events import (
    CallKey,
    Global,
    Keyword,
    Place,
    Snapshot,
    callee_key,
    coexpression_key,
    named,
    snapshot,
)
from icon_dap.engine.questions.operands import inner
from icon_dap.engine.questions.shadow import select
from icon_runtime.inspection.display import one_line
from icon_runtime.machine.code import global_key
from icon_runtime.machine.values.core import List, RecordValue, Table, Value, to_key
from icon_runtime.machine.values.variables import (
    KEYWORD_VARIABLES,
    GlobalVariable,
    ListElement,
    RecordField,
    TableEntry,
    Variable,
)
from icon_runtime.syntax import tree
from icon_runtime.syntax.fragments import parse_fragment


class Subject(NamedTuple):
    """A variable, with the name to call it by and its present value."""

    name: str
    place: Place
    value: Snapshot
    is_default: bool = False
    """Whether it is a key that its table does not have."""


def call_key(stacks: CallStacks, call: CallFrame) -> CallKey:
    """The key that searches know a running or suspended call by."""
    serial, depth, generators = call.id
    chain = stacks.calls(stacks.coexpression(serial))[::-1][: depth or None]
    for index in generators:
        chain.append(chain[-1].generators[index].call or chain[-1])
    key = coexpression_key(serial)
    for caller, callee in pairwise(chain):
        waiting = (
            each.generator.node
            for each in caller.generators
            if each.call and each.call.frame.python is callee.frame.python
        )
        is_running = callee.frame.python.f_back in caller.frame.parts
        node = caller.frame.site.node
        key = callee_key(key, node if is_running else next(waiting, node))
    return key


def subject_of(
    stacks: CallStacks, call: CallFrame, text: str, evaluate: Callable[[str], list[Value]]
) -> Subject:
    """The variable that an expression names. `evaluate` gives an expression's first result."""
    name = one_line(text)
    if not evaluate(text):
        raise DebuggerError(f"`{name}` fails")
    node = inner(parse_fragment(text).expression)
    match node:
        case tree.Name():
            return _named(stacks, call, node.name)
        case tree.Keyword() if node.name in KEYWORD_VARIABLES:
            return _keyword(call, node.name)
        case tree.Field() | tree.Subscript():
            is_field = isinstance(node, tree.Field)
            keys = (
                [node.field.name]
                if isinstance(node, tree.Field)
                else evaluate(node.index.span.text)
            )
            for base in evaluate(node.base.span.text):
                if keys and isinstance(base, List | Table | RecordValue):
                    return _part(name, base, keys[0])
                if not is_field:
                    raise DebuggerError(f"`{name}` is part of a string: ask about the whole string")
    raise DebuggerError(f"`{name}` is not a variable, an element or a field")


def subject_at(stacks: CallStacks, call: CallFrame, name: str, address: Address) -> Subject:
    """The variable of a row in the editor."""
    match address:
        case LocalAt():
            return _named(stacks, stacks.call(address.call_id), address.name)
        case KeywordAt():
            return _keyword(call, address.name)
    variable: Variable = resolve(stacks, address)
    match variable:
        case ListElement():
            return _part(name, variable.list, variable.subscript)
        case TableEntry():
            return _part(name, variable.table, variable.key)
        case RecordField(record=record):
            return _part(name, record, record.slots.index(variable.slot) + 1)
    if isinstance(address, GlobalAt):
        return Subject(name, Global(address.key), snapshot(variable.get()))
    raise DebuggerError(f"`{name}` belongs to a call: ask about it there")


def _named(stacks: CallStacks, call: CallFrame, name: str) -> Subject:
    variable, namespace = call.frame.variables().get(name), stacks.run.loaded.namespace
    if variable and not isinstance(variable, GlobalVariable):
        place = named(call_key(stacks, call), call.frame.routine, name)
        return Subject(name, place, snapshot(variable.get()))
    key = variable.key if isinstance(variable, GlobalVariable) else global_key(name)
    if key not in namespace or not (variable or name in stacks.run.build.program.globals):
        raise DebuggerError(f"`{name}` is not one of the program's variables")
    return Subject(name, Global(key), snapshot(namespace[key]))


def _keyword(call: CallFrame, name: str) -> Subject:
    if name not in ("subject", "pos"):
        return Subject(f"&{name}", Keyword(name), snapshot(KEYWORD_VARIABLES[name].get()))
    value = getattr(call.scans[0], name).get()
    return Subject(f"&{name}", Keyword(name, len(call.scans) - 1), snapshot(value))


def _part(name: str, structure: List | Table | RecordValue, key: Value) -> Subject:
    found = select(structure, key)
    if not (found and found.read):
        raise DebuggerError(f"`{name}` fails")
    is_default = isinstance(structure, Table) and to_key(key) not in structure.entries
    return Subject(name, found.place, snapshot(found.read()), is_default)
