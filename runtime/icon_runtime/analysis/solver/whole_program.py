"""The whole-program solver: only `main` is called from outside."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import cast

from icon_runtime.analysis.domain.results import ArgumentTypes, CallSummary, ProcedureFacts
from icon_runtime.analysis.domain.sites import ELEMENTS, AllocationSite, Part, SiteTable
from icon_runtime.analysis.domain.typesets import (
    ANY,
    LIST,
    NULL,
    OPAQUE,
    PROCEDURE,
    RECORD,
    STRING,
    WIDTH,
    union,
)
from icon_runtime.analysis.effects.replacing import may_replace_procedures
from icon_runtime.analysis.solver.contexts import Contexts, Instance, ordinal
from icon_runtime.analysis.solver.heap import POSITIONS, Heap, HeapReaders, topic
from icon_runtime.analysis.solver.memo import InferenceMemo, Recorder, Trace
from icon_runtime.analysis.solver.worklist import Solver
from icon_runtime.analysis.structure.callees import CALLABLE
from icon_runtime.analysis.transfer.interface import (
    ERROR,
    ESCAPED_VARIABLES,
    EVERY_STRUCTURE,
    EVERY_VARIABLE,
    IN_COEXPRESSION,
    INTERRUPTED,
    SIMPLE_OPERATORS,
    SolverInterface,
)
from icon_runtime.analysis.transfer.procedures import analyze_procedure
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.builtins.declaration import Effect
from icon_runtime.program.model import Program, Scope, Symbol
from icon_runtime.program.reachability import linked_globals
from icon_runtime.syntax import tree

_REFLECTS, _CAPTURES = "reflects", "captures"
"""Keys of cells that serve as flags, so that their readers are analysed again when one is set."""
_PROCEDURE_VALUES = "procedure values"
"""The key of a cell with every procedure that is used as a value."""
_NOTABLE = tuple(
    name
    for name, each in FUNCTIONS.items()
    if each.needs or Effect.CHANGES_STRUCTURE in each.effects
)
"""The functions whose calls matter even if nothing is known of their results."""


@dataclass
class _UnknownCalls:
    """The join of all the calls whose callee has no known site."""

    arguments: ArgumentTypes | None = None
    unset: int = 0


class WholeProgramSolver(Solver[Instance]):
    """Infers the types of parameters, globals and the heap."""

    is_whole_program = True

    def __init__(
        self, program: Program, checkpoint: Callable[[], None], memo: InferenceMemo | None = None
    ) -> None:
        """`checkpoint` is called before each pass over a procedure, and may raise to cancel."""
        super().__init__(program)
        if memo:
            memo.begin(program)
        self._memo = memo
        self.site_table = memo.site_table if memo else SiteTable()
        self._heap_readers = HeapReaders(self._worklist)
        self.heap = Heap(self.site_table, program.records, self._heap_readers.requeue)
        self.entries: dict[Instance, tuple[tuple[int, ...], int]] = {}
        """For each instance that is called, the types of its parameters and the `state_bit`s."""
        self.last_traces: dict[Instance, Trace] = {}
        self._checkpoint = checkpoint
        self._cells: dict[Hashable, int] = {}
        self._escaped: dict[Hashable, None] = {}
        self._linked = [program.globals[name] for name in linked_globals(program)]
        self._variables = list(self._linked)
        self._contexts = Contexts()
        self._started: set[Instance] = set()
        self._unknown_calls = _UnknownCalls()
        self._bits: dict[Hashable, int] = {}
        self._all_unset = 0
        self._number_state_bits(memo.bits if memo else {})

    def _number_state_bits(self, by_name: dict[Hashable, int]) -> None:
        def number(key: Hashable, *name: str) -> int:
            self._bits[key] = bit = by_name.setdefault(name, 1 << len(by_name))
            return bit

        number(IN_COEXPRESSION)
        for name, symbol in self.program.globals.items():
            if symbol.kind not in CALLABLE:
                self._all_unset |= number(symbol, name)
        for name, scope in self.program.procedures.items():
            if scope.procedure.initial:
                number(scope, name, "")
            for symbol in scope.symbols.values():
                if symbol.kind == "static":
                    self._variables.append(symbol)
                    self._all_unset |= number(symbol, name, symbol.name)

    def solve(self) -> None:
        main = Instance("main")
        words = self.site_table.types(AllocationSite(LIST, "command line"))
        self.write(Part(words, ELEMENTS), STRING)
        # A `main` with a variable number of arguments is not given the list.
        variadic = self.program.procedures["main"].procedure.variadic
        self._enter(main, ArgumentTypes((NULL if variadic else words,)), self._all_unset)
        while self._worklist:
            self.summary(main)
            self._make_unknown_calls()
        if self._memo:
            self._memo.finish()
        self.heap.drop_caches()
        self._readers.clear()
        self._heap_readers.clear()

    def _analyze(self, unit: Instance) -> CallSummary:
        self._checkpoint()
        self._started.add(unit)
        scope, entry = self.program.procedures[unit.name], self.entries[unit]
        if not self._memo:
            self.facts[unit] = analyze_procedure(self, scope, *entry)
            return self.facts[unit].summary
        key = scope, unit, entry
        self.facts.pop(unit, None)
        if (trace := self._memo.replay(key, self)) is None:
            recorder = Recorder(self)
            facts = analyze_procedure(cast(SolverInterface, recorder), scope, *entry)
            trace = self._memo.remember(key, recorder.steps, facts.summary)
            if self._memo.keeps_facts:
                self.facts[unit] = facts
        self.last_traces[unit] = trace
        return trace.summary

    def facts_of(self, unit: Instance) -> ProcedureFacts:
        """An instance's facts. Precondition: `solve` has finished."""
        if unit in self.facts:
            return self.facts[unit]
        # A replay leaves no facts. One more pass, at the fixed point, changes nothing.
        self._current, self._active = unit, {unit: None}
        try:
            return analyze_procedure(self, self.program.procedures[unit.name], *self.entries[unit])
        finally:
            self._current, self._active = None, {}

    def _is_urgent(self, unit: Instance) -> bool:
        """Only a first pass is. Later ones wait their turn, so that each takes in many changes."""
        return unit not in self._started

    def _next(self) -> Instance:
        return next(iter(self._worklist))

    def _position(self, node: tree.Expr) -> tuple[Instance, int]:
        """The instance under analysis, and the ordinal of one of its nodes."""
        assert self._current
        return self._current, ordinal(self.program.procedures[self._current.name], node)

    # Calls

    def call(self, node: tree.Expr, name: str, arguments: ArgumentTypes, unset: int) -> CallSummary:
        callee = self._contexts.instance(self.program.procedures[name], *self._position(node))
        self._enter(callee, arguments, unset)
        return self.summary(callee)

    def call_any(self, arguments: ArgumentTypes, unset: int) -> tuple[str, ...]:
        calls = self._unknown_calls
        calls.arguments = calls.arguments.join(arguments) if calls.arguments else arguments
        calls.unset |= unset
        if self.reflects():
            # Foreign code is allowed for only in a program that names the function that loads it.
            named = self.program.globals
            return tuple(each for each in _NOTABLE if FUNCTIONS[each].runs or each in named)
        values = self.site_table.each(self._cell(_PROCEDURE_VALUES))
        return tuple(s.name for _, s in values if s.origin == "function" and s.name in _NOTABLE)

    def _make_unknown_calls(self) -> None:
        """Enter all that an unknown call may reach. No caller waits for their summaries."""
        if not (arguments := self._unknown_calls.arguments):
            return
        callees: list[tuple[Hashable, str]] = [(each.kind, each.name) for each in self._linked]
        if not self.reflects():
            values = self.site_table.each(self._cell(_PROCEDURE_VALUES))
            callees = sorted((str(site.origin), site.name) for _, site in values)
        for kind, name in callees:
            if kind == "procedure":
                self._enter(Instance(name), arguments, self._unknown_calls.unset)
            elif kind == "record":
                self._construct(None, name, arguments)

    def _enter(self, callee: Instance, arguments: ArgumentTypes, unset: int) -> None:
        """Join a call's arguments into the callee's entry state, and queue it if that grew."""
        scope = self.program.procedures[callee.name]
        size = len(scope.procedure.parameters)
        given = [union(arguments.at(index), 0) for index in range(size)]
        if scope.procedure.variadic:
            given[-1] = self.site_table.types(AllocationSite(LIST, callee))
            self.write(Part(given[-1], ELEMENTS), arguments.rest(size - 1))
        if reentered := unset & self.state_bit(scope):
            self.write(INTERRUPTED, reentered)
        if old := self.entries.get(callee):
            given = [union(new, before) for new, before in zip(given, old[0], strict=True)]
            unset |= old[1]
        if (entry := (tuple(given), unset)) != old:
            self.entries[callee] = entry
            self.summaries.setdefault(callee, CallSummary())
            self._worklist[callee] = None

    # Sites

    def type_width(self) -> int:
        return WIDTH + len(self.site_table) * 5 // 4 + 32

    def only(self, types: int, kinds: int) -> int:
        return self.site_table.only(types, kinds)

    def sites(self, types: int) -> list[tuple[int, AllocationSite]]:
        return [(site.kind | 1 << index, site) for index, site in self.site_table.each(types)]

    def allocate(
        self, node: tree.Expr, kind: int, tag: Hashable = None, elements: tuple[int, ...] = ()
    ) -> int:
        site = AllocationSite(kind, (self._position(node), tag), "", len(elements))
        made = self.site_table.types(site)
        for position, types in enumerate(elements, 1):
            self.heap.write(
                Part(made, ELEMENTS, position if len(elements) <= POSITIONS else 0), types
            )
        return made

    def construct(self, node: tree.Expr, record: str, arguments: ArgumentTypes) -> int:
        return self._construct(self._position(node), record, arguments)

    def _construct(self, origin: Hashable, record: str, arguments: ArgumentTypes) -> int:
        made = self.site_table.types(AllocationSite(RECORD, origin, record))
        for index, field in enumerate(self.program.records[record].fields):
            self.heap.write(Part(made, "." + field.name), arguments.at(index))
        return made

    def procedures_named(self, name: str) -> int:
        if name in SIMPLE_OPERATORS:
            return self._procedure_value("operator", name)
        symbol = self.program.globals.get(name)
        types = self.only(self.read(symbol), PROCEDURE) if symbol else 0
        return types | (self._procedure_value("function", name) if name in FUNCTIONS else 0)

    def _procedure_value(self, kind: str, name: str) -> int:
        types = self.site_table.types(AllocationSite(PROCEDURE, kind, name))
        self.write(_PROCEDURE_VALUES, types)
        return types

    def has_element(self, lists: int, index: int) -> bool:
        self._depend_on_heap(ELEMENTS, lists)
        return self.heap.has_element(lists, index)

    # Cells

    def _cell(self, key: Hashable) -> int:
        self._depend(key)
        return self._cells.get(key, 0)

    def _depend_on_heap(self, group: str, sites: int) -> None:
        if self._current:
            self._heap_readers.add(self._current, group, sites)

    def read(self, key: Hashable) -> int:
        if isinstance(key, Part):
            if not key.owners & OPAQUE:
                self._depend_on_heap(topic(key.name), key.owners)
            return self.heap.read(key)
        if isinstance(key, Symbol) and key.kind in CALLABLE:
            return self._cell(key) | self._procedure_value(key.kind, key.name)
        return self._cell(key)

    def write(self, key: Hashable, types: int) -> None:
        if isinstance(key, Part):
            self.heap.write(key, types)
            return
        old = self._cells.get(key, 0)
        new = old | types if key in (INTERRUPTED, _PROCEDURE_VALUES) else union(old, types)
        if new == old:
            return
        self._cells[key] = new
        self._invalidate_readers(key)
        if key == ESCAPED_VARIABLES:
            for each in list(self._escaped):
                self.write(each, types)
        elif key == EVERY_VARIABLE:
            replaces = may_replace_procedures(self.program)
            for each in (*self._variables, ERROR):
                if replaces or not (isinstance(each, Symbol) and each.kind in CALLABLE):
                    self.write(each, types)
        elif key == EVERY_STRUCTURE:
            self.heap.write_everywhere(types)

    def escape(self, key: Hashable) -> None:
        if key not in self._escaped:
            self._escaped[key] = None
            self.write(key, self._cells.get(ESCAPED_VARIABLES, 0))

    def state_bit(self, key: Hashable) -> int:
        return 0 if isinstance(key, Part) else self._bits.get(key, 0)

    def is_constant(self, symbol: Symbol) -> bool:
        return symbol.kind in CALLABLE and not self._cell(symbol)

    def is_local(self, scope: Scope, name: str) -> bool:
        return True

    def recover_types(self, types: int, usual: int) -> int:
        return types

    def errors_as_failure(self) -> bool:
        return bool(self._cell(ERROR))

    def reflects(self) -> bool:
        return bool(self._cell(_REFLECTS))

    def has_captures(self) -> bool:
        return bool(self._cell(_CAPTURES))

    def note_reflection(self) -> None:
        self.write(_REFLECTS, ANY)

    def note_capture(self) -> None:
        self.write(_CAPTURES, ANY)
