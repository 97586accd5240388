"""Loads compiled units into the Python namespace of a running program."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from functools import cache
from itertools import repeat
from math import floor
from typing import Any

from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.builtins.strings import MAPPINGS
from icon_runtime.machine.code import (
    PROGRAM_SITES,
    SITES,
    CallableGlobal,
    CompiledUnit,
    Site,
    code_key,
    global_key,
)
from icon_runtime.machine.operations import access, arithmetic, assignment, invocation
from icon_runtime.machine.operations.callers import invoke_first
from icon_runtime.machine.operations.operators import OPERATORS, move_back, start_of
from icon_runtime.machine.reporting import absorbing, tracing
from icon_runtime.machine.reporting.frames import procedure_frame
from icon_runtime.machine.state import M
from icon_runtime.machine.values import variables
from icon_runtime.machine.values.coexpressions import CoExpression, Scheduler, activate
from icon_runtime.machine.values.conversions import cset_of, position, to_cset, to_string, to_word
from icon_runtime.machine.values.core import (
    PLAIN_TYPES,
    Cset,
    Expression,
    List,
    ProcedureValue,
    RecordValue,
    Set,
    Table,
    Value,
    field_slot,
    new_list,
)
from icon_runtime.machine.values.errors import FatalError
from icon_runtime.machine.values.files import File, open_standard_files
from icon_runtime.machine.values.variables import (
    GlobalVariable,
    LocalVariable,
    RecordField,
    Variable,
    deref_local,
    element,
    element_at,
    peek,
)
from icon_runtime.system.stack import headroom

_ORIGINS = "$origins"
"""The namespace key of the cache of call sites that `create` uses."""


def create(body: Callable[..., Iterator[Any]], copies: tuple[Value, ...]) -> CoExpression:
    """`create e`. It records the call site of the creating procedure, for tracebacks."""
    caller = procedure_frame(sys._getframe(1)).f_back
    while caller and SITES not in caller.f_globals:
        caller = caller.f_back
    if not caller:
        return CoExpression(body, copies, M.current.origin)
    # `f_lineno` takes time linear in the function's size, so cache the site by offset.
    origins, call_offset = caller.f_globals[_ORIGINS], (id(caller.f_code), caller.f_lasti)
    if call_offset not in origins:
        origins[call_offset] = caller.f_globals[SITES][caller.f_lineno or 0], caller.f_code
    return CoExpression(body, copies, origins[call_offset][0])


_SUPPORT_CALLABLES: tuple[Callable[..., Any], ...] = (
    *(Cset, Expression, List, Set, Table, CoExpression, FatalError),
    *(
        variables.TableEntry,
        RecordField,
        LocalVariable,
        Variable,
        element,
        element_at,
        deref_local,
        peek,
        new_list,
    ),
    *(position, to_cset, to_string, to_word, move_back, start_of, activate, create),
    *(access.element_values, access.elements, access.field, access.section),
    *(access.subscript, access.subscript_value, access.list_index, access.string_index),
    *(access.between, access.random_value, floor),
    *(assignment.appended, assignment.part_of, assignment.spliced, assignment.swapped),
    *(assignment.replaced, access.list_section, invoke_first, ProcedureValue, File),
    *(arithmetic.limit, arithmetic.to_by, assignment.Box, assignment.assign, assignment.boxed),
    *(absorbing.absorb_error, invocation.spread),
    *(invocation.invoke, invocation.invoke_on_variables),
    *(tracing.trace_activation, tracing.trace_coexpression_result, tracing.trace_call),
    *(tracing.trace_leaving, tracing.trace_resumption),
)
SUPPORT: dict[str, Any] = {"M": M, "MAPPINGS": MAPPINGS, "PLAIN_TYPES": PLAIN_TYPES}
"""The names that generated code may use, besides Python's built-ins and a unit's `links`."""
SUPPORT |= {each.__name__: each for each in _SUPPORT_CALLABLES}
"""The names that generated code may use, besides builtins and those of `LoadedProgram`."""


@cache
def _function(name: str) -> ProcedureValue:
    return FUNCTIONS[name].procedure()


def _runnable_function(name: str) -> ProcedureValue | None:
    return _function(name) if name in FUNCTIONS and FUNCTIONS[name].runs else None


class LoadedProgram:
    """A program in memory. Construct it inside `fresh_machine`, since it also sets up `M`.

    Instrumented code uses these names in `namespace`, which a debugger or a time limit supplies:

    - Code compiled with ticks calls `on_budget_spent()` whenever `tick_budget` gives no item.
    - Code compiled with ports calls `port(site, value)` at each port whose flag is on. Where the
      code also has a fast path without ports, the flag of that path must be on as well.
    - Code compiled with `writes` calls `before_write` and `after_write`: see `instrument.writes`.
    """

    def __init__(self, on_create: Callable[[CoExpression], None] | None = None) -> None:
        self.sites = {0: Site("", 0, None)}
        self.next_site = PROGRAM_SITES
        """The first site number for a unit that is added to the running program."""
        self.seconds_compiling = 0.0
        """How long calls have waited for their procedures to be compiled."""
        self._waiting: dict[str, ProcedureValue] = {}
        """The procedures that have no code yet."""
        self.namespace: dict[str, Any] = {
            **SUPPORT,
            SITES: self.sites,
            "tick_budget": repeat(False),
            "before_write": None,
        }
        self.namespace[_ORIGINS] = {}
        self._records: dict[tuple[str, tuple[str, ...]], type[RecordValue]] = {}
        M.function = _runnable_function
        M.scheduler = Scheduler(on_create)
        M.main = M.current = CoExpression(None, ())
        open_standard_files()

    def load(self, unit: CompiledUnit) -> None:
        """Add a unit's sites, code and globals to the program."""
        namespace = self.namespace
        self.sites.update(enumerate(unit.sites, unit.first_site))
        self.next_site = max(self.next_site, unit.first_site + len(unit.sites))
        for site in unit.sites:
            if site.flag:
                namespace.setdefault(site.flag, False)
        for key, recipe in unit.links.items():
            namespace[key] = self._link(*recipe)
        exec(unit.code, namespace)
        for name in unit.globals:
            namespace.setdefault(global_key(name), None)
            M.globals[name] = GlobalVariable(namespace, global_key(name), name)
        for entry in unit.entries:
            namespace[global_key(entry.name)] = self._procedure(entry)

    def load_skeleton(self, unit: CompiledUnit, supply: Callable[[str], None]) -> None:
        """Load a unit whose procedures have entries but no code.

        The first call of each calls `supply` with its name, which must call `load_procedure`.
        """
        entries = [entry for entry in unit.entries if entry.kind == "procedure"]
        for entry in entries:
            self.namespace.update(dict.fromkeys(entry.statics))
            for as_variables in (False, True):
                key = code_key(entry.name, as_variables)
                self.namespace[key] = self._stub(entry.name, key, supply)
        self.load(unit)
        self._waiting = {entry.name: self.namespace[global_key(entry.name)] for entry in entries}

    def _stub(self, name: str, key: str, supply: Callable[[str], None]) -> Callable[..., Any]:
        def stub(*arguments: Any) -> Any:
            if name in self._waiting:
                start = time.monotonic()
                with headroom():
                    supply(name)
                self.seconds_compiling += time.monotonic() - start
            return self.namespace[key](*arguments)

        return stub

    def load_procedure(self, name: str, unit: CompiledUnit) -> None:
        """Give a procedure of the skeleton its code."""
        namespace, procedure = self.namespace, self._waiting.pop(name)
        del namespace[code_key(name, True)]
        self.load(unit)
        procedure.code = namespace[code_key(name)]
        procedure.variable_code = namespace.setdefault(code_key(name, True), procedure.code)

    def _procedure(self, entry: CallableGlobal) -> ProcedureValue:
        if entry.kind == "function":
            return _function(entry.name)
        return ProcedureValue(
            entry.name,
            entry.kind,
            entry.arity,
            self.namespace[code_key(entry.name)],
            generates=entry.generates,
            variable_code=self.namespace.get(code_key(entry.name, True))
            if entry.kind == "procedure"
            else None,
        )

    def _record(self, name: str, fields: tuple[str, ...]) -> type[RecordValue]:
        """The class for a record declaration. Equal declarations share one class."""
        if (name, fields) not in self._records:
            slots = tuple(map(field_slot, fields))
            members = {"type_name": name, "field_names": fields, "slots": slots, "made": [0]}
            self._records[name, fields] = type(
                name, (RecordValue,), {"__slots__": slots, **members}
            )
        return self._records[name, fields]

    def record_types(self) -> list[type[RecordValue]]:
        return list(self._records.values())

    def _link(self, kind: str, name: str, *details: Any) -> Any:
        """The object that a recipe in `CompiledUnit.links` describes."""
        match kind:
            case "fast path" | "writes":
                return False
            case "cset":
                return cset_of(name)
            case "operator":
                return OPERATORS[name, details[0]].function
            case "implementation":
                return FUNCTIONS[name].implementation
            case "parameter":
                return FUNCTIONS[name].parameters[details[0]].convert
            case "converting":
                return _function(name).variable_code
            case "keyword":
                return KEYWORDS[name].implementation
            case "keyword variable":
                return KEYWORDS[name].variable
            case "global":
                return GlobalVariable(self.namespace, name, *details)
            case "record":
                return self._record(name, *details)
            case "records made":
                return self._record(name, *details).made
        raise ValueError(f"no recipe for {kind}")
