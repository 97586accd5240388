"""The whole-program solver: only `main` is called from outside."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable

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
)
from icon_runtime.analysis.solver.contexts import Instance, instance_for, ordinal
from icon_runtime.analysis.solver.heap import Heap, topic
from icon_runtime.analysis.solver.worklist import Solver
from icon_runtime.analysis.structure.callees import CALLABLE
from icon_runtime.analysis.transfer.interface import (
    ERROR,
    ESCAPED_VARIABLES,
    EVERY_STRUCTURE,
    EVERY_VARIABLE,
    IN_COEXPRESSION,
    INTERRUPTED,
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
_POSITIONS = 12
"""The longest list literal whose elements' types are kept apart."""
_CHANGING = [name for name, each in FUNCTIONS.items() if Effect.CHANGES_STRUCTURE in each.effects]


class WholeProgramSolver(Solver[Instance]):
    """Infers the types of parameters, globals and the heap."""

    is_whole_program = True

    def __init__(self, program: Program, checkpoint: Callable[[], None] = lambda: None) -> None:
        """`checkpoint` is called before each pass over a procedure, and may raise to cancel."""
        super().__init__(program)
        self.site_table = SiteTable()
        self.heap = Heap(self.site_table, program.records, self._heap_grew)
        self.entries: dict[Instance, tuple[tuple[int, ...], int]] = {}
        """For each instance that is called, the types of its parameters and the `state_bit`s."""
        self._checkpoint = checkpoint
        self._cells: dict[Hashable, int] = {}
        self._heap_readers: dict[str, dict[Instance, int]] = defaultdict(dict)
        """By topic, the sites of which each instance has read it."""
        self._escaped: dict[Hashable, None] = {}
        self._linked = [program.globals[name] for name in linked_globals(program)]
        scopes = [scope for each in self._linked if (scope := program.procedures.get(each.name))]
        statics = [each for s in scopes for each in s.symbols.values() if each.kind == "static"]
        self._variables = [*self._linked, *statics]
        unset = [symbol for symbol in self._variables if symbol.kind not in CALLABLE]
        keys = [*unset, IN_COEXPRESSION, *(each for each in scopes if each.procedure.initial)]
        self._bits: dict[Hashable, int] = {key: 1 << i for i, key in enumerate(keys)}
        self._all_unset = (1 << len(unset)) - 1

    def solve(self) -> None:
        main = Instance("main")
        words = self.site_table.types(AllocationSite(LIST, "command line"))
        self.write(Part(words, ELEMENTS), STRING)
        # A `main` with a variable number of arguments is not given the list.
        variadic = self.program.procedures["main"].procedure.variadic
        self._enter(main, ArgumentTypes((NULL if variadic else words,)), self._all_unset)
        self.summary(main)

    def _analyze(self, unit: Instance) -> ProcedureFacts:
        self._checkpoint()
        return analyze_procedure(self, self.program.procedures[unit.name], *self.entries[unit])

    def _position(self, node: tree.Expr) -> tuple[Instance, int]:
        """The instance under analysis, and the ordinal of one of its nodes."""
        assert self._current
        return self._current, ordinal(self.program.procedures[self._current.name], node)

    # Calls

    def call(self, node: tree.Expr, name: str, arguments: ArgumentTypes, unset: int) -> CallSummary:
        callee = instance_for(self.program.procedures[name], *self._position(node))
        self._enter(callee, arguments, unset)
        return self.summary(callee)

    def call_any(self, node: tree.Expr, arguments: ArgumentTypes, unset: int) -> list[str]:
        functions = []
        if self.reflects():
            functions += _CHANGING
            callees = [(each.kind, each.name) for each in self._linked]
        else:
            values = self.site_table.each(self._cell(_PROCEDURE_VALUES))
            callees = [(site.origin, site.name) for _, site in values]  # type: ignore[misc]
        for kind, name in callees:
            if kind == "procedure":
                self._enter(Instance(name), arguments, unset)
            elif kind == "record":
                self.construct(node, name, arguments)
            elif kind == "function":
                functions.append(name)
        return functions

    def _enter(self, callee: Instance, arguments: ArgumentTypes, unset: int) -> None:
        """Join a call's arguments into the callee's entry state, and queue it if that grew."""
        scope = self.program.procedures[callee.name]
        size = len(scope.procedure.parameters)
        given = [arguments.at(index) for index in range(size)]
        if scope.procedure.variadic:
            given[-1] = self.site_table.types(AllocationSite(LIST, callee))
            self.write(Part(given[-1], ELEMENTS), arguments.rest(size - 1))
        if reentered := unset & self.state_bit(scope):
            self.write(INTERRUPTED, reentered)
        if old := self.entries.get(callee):
            given = [new | before for new, before in zip(given, old[0], strict=True)]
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
        length = len(elements) if len(elements) <= _POSITIONS else 0
        made = self.site_table.types(AllocationSite(kind, (self._position(node), tag), "", length))
        for position, types in enumerate(elements, 1):
            self.heap.write(Part(made, ELEMENTS, position if length else 0), types)
        return made

    def construct(self, node: tree.Expr, record: str, arguments: ArgumentTypes) -> int:
        made = self.site_table.types(AllocationSite(RECORD, self._position(node), record))
        for index, field in enumerate(self.program.records[record].fields):
            self.heap.write(Part(made, "." + field.name), arguments.at(index))
        return made

    def function_value(self, name: str) -> int:
        return self._procedure_value("function", name)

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
            readers = self._heap_readers[group]
            readers[self._current] = readers.get(self._current, 0) | sites

    def _heap_grew(self, group: str, sites: int) -> None:
        readers = self._heap_readers[group]
        for reader in [each for each, read in readers.items() if read & sites]:
            del readers[reader]
            self._worklist[reader] = None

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
        if not types & ~old:
            return
        self._cells[key] = old | types
        self._invalidate_readers(key)
        if key == ESCAPED_VARIABLES:
            for each in list(self._escaped):
                self.write(each, types)
        elif key == EVERY_VARIABLE:
            for each in (*self._variables, ERROR):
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
