"""The whole-program solver, for the compiler: only `main` is called from outside."""

from __future__ import annotations

from collections.abc import Hashable

from icon_runtime.analysis.domain.results import CallSummary, ProcedureFacts
from icon_runtime.analysis.domain.typesets import ANY, LIST, NULL, PROCEDURE, STRING
from icon_runtime.analysis.solver.worklist import Solver
from icon_runtime.analysis.structure.callees import CALLABLE
from icon_runtime.analysis.transfer.builtins import record_effects
from icon_runtime.analysis.transfer.interface import (
    ANY_FIELD,
    ELEMENTS,
    ENTRIES,
    ERROR,
    ESCAPED_VARIABLES,
    EVERY_VARIABLE,
    ArgumentTypes,
)
from icon_runtime.analysis.transfer.procedures import analyze_procedure
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.program.model import Program, Scope, Symbol
from icon_runtime.program.reachability import linked_globals

_REFLECTS, _CAPTURES = "reflects", "captures"
"""Keys of cells that serve as flags, so that their readers are analysed again when one is set."""


class WholeProgramSolver(Solver):
    """Infers the types of parameters, globals and the heap. It solves when it is constructed."""

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self._cells: dict[Hashable, int] = {}
        self._escaped: dict[Hashable, None] = {}
        self._address_taken: set[Symbol] = set()
        self._entries: dict[str, tuple[tuple[int, ...], int]] = {}
        """For each procedure that is called, the types of its parameters and the unset globals."""
        self._linked = [program.globals[name] for name in linked_globals(program)]
        self._variables = list(self._linked)
        for symbol in self._linked:
            if scope := program.procedures.get(symbol.name):
                self._variables += [s for s in scope.symbols.values() if s.kind == "static"]
        unset = [symbol for symbol in self._variables if symbol.kind not in CALLABLE]
        self._bits: dict[Hashable, int] = {symbol: 1 << i for i, symbol in enumerate(unset)}
        self._all_unset = (1 << len(unset)) - 1
        main = program.procedures["main"].procedure
        if main.parameters:
            self.write(ELEMENTS, STRING | NULL if main.variadic else STRING)
        self.call("main", [LIST], self._all_unset)

    def _analyze(self, scope: Scope) -> ProcedureFacts:
        return analyze_procedure(self, scope, *self._entries[scope.procedure.name.name])

    def call(self, name: str, arguments: ArgumentTypes, unset: int) -> CallSummary:
        self._enter(name, arguments, unset)
        return self.summary(name)

    def _enter(self, name: str, arguments: ArgumentTypes, unset: int) -> None:
        """Join a call's arguments into the callee's entry state, and queue it if that grew."""
        procedure = self.program.procedures[name].procedure
        size = len(procedure.parameters)
        given = _padded(arguments, size)
        if procedure.variadic:
            for types in [ANY] if arguments is None else arguments[size - 1 :]:
                self.write(ELEMENTS, types)
        old = self._entries.get(name)
        if old:
            given = [new | before for new, before in zip(given, old[0], strict=True)]
            unset |= old[1]
        if (entry := (tuple(given), unset)) != old:
            self._entries[name] = entry
            self.summaries.setdefault(name, CallSummary())
            self._worklist[name] = None

    def _cell(self, key: Hashable) -> int:
        self._depend(key)
        return self._cells.get(key, 0)

    def is_constant(self, symbol: Symbol) -> bool:
        return symbol.kind in CALLABLE and not self._cell(symbol)

    def is_local(self, scope: Scope, name: str) -> bool:
        return True

    def read(self, key: Hashable) -> int:
        if isinstance(key, Symbol):
            return self._cell(key) | (PROCEDURE if key.kind in CALLABLE else 0)
        if key == ANY_FIELD:
            return ANY
        return self._cell(key) | (0 if key in (ELEMENTS, ENTRIES) else self._cell(ANY_FIELD))

    def recover_types(self, types: int, usual: int) -> int:
        return types

    def errors_as_failure(self) -> bool:
        return bool(self._cell(ERROR))

    def reflects(self) -> bool:
        return bool(self._cell(_REFLECTS))

    def has_captures(self) -> bool:
        return bool(self._cell(_CAPTURES))

    def unset_bit(self, key: Hashable) -> int:
        return self._bits.get(key, 0)

    def write(self, key: Hashable, types: int) -> None:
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

    def escape(self, key: Hashable) -> None:
        if key not in self._escaped:
            self._escaped[key] = None
            self.write(key, self._cells.get(ESCAPED_VARIABLES, 0))

    def take_address(self, key: Hashable) -> None:
        if not isinstance(key, Symbol) or key.kind not in CALLABLE or key in self._address_taken:
            return
        self._address_taken.add(key)
        if key.kind == "procedure":
            self._enter(key.name, None, self._all_unset)
        elif key.kind == "record":
            self.construct(key.name, None)
        else:
            record_effects(self, FUNCTIONS[key.name], None)

    def construct(self, record: str, arguments: ArgumentTypes) -> None:
        fields = self.program.records[record].fields
        for each, types in zip(fields, _padded(arguments, len(fields)), strict=True):
            self.write("." + each.name, types)

    def note_reflection(self) -> None:
        if _REFLECTS not in self._cells:
            for key in (_REFLECTS, ELEMENTS, ENTRIES, ANY_FIELD):
                self.write(key, ANY)
            for symbol in self._linked:
                self.take_address(symbol)

    def note_capture(self) -> None:
        self.write(_CAPTURES, ANY)


def _padded(arguments: ArgumentTypes, size: int) -> list[int]:
    """The types of `size` parameters. Omitted arguments are null, and extra ones are dropped."""
    return [ANY] * size if arguments is None else (arguments + [NULL] * size)[:size]
