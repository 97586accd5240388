"""The world of a program that is about to run, where only `main` is called from outside."""

from __future__ import annotations

from collections.abc import Hashable

from icon_runtime.analysis.domain.results import Facts, Summary
from icon_runtime.analysis.domain.typesets import ANY, LIST, NULL, PROCEDURE, STRING
from icon_runtime.analysis.solver.worklist import CALLABLE, Solver
from icon_runtime.analysis.transfer.calls import REFLECTING, Arguments, fillings
from icon_runtime.analysis.transfer.interpreter import ERROR, EVERY_VARIABLE, HANDED
from icon_runtime.analysis.transfer.operands import ANY_FIELD, ELEMENTS, ENTRIES
from icon_runtime.analysis.transfer.procedures import evaluate
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.program.model import Program, Scope, Symbol
from icon_runtime.program.reachability import linked_globals

_REFLECTS, _CAPTURES = "reflects", "captures"


class WholeProgramSolver(Solver):
    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self._cells: dict[Hashable, int] = {}
        self._handed_out: dict[Hashable, None] = {}
        self._exposed: set[Symbol] = set()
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

    def _evaluate(self, scope: Scope) -> Facts:
        return evaluate(self, scope, *self._entries[scope.procedure.name.name])

    def call(self, name: str, arguments: Arguments, unset: int) -> Summary:
        self._enter(name, arguments, unset)
        return self.summary(name)

    def _enter(self, name: str, arguments: Arguments, unset: int) -> None:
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
            self.summaries.setdefault(name, Summary())
            self._stale[name] = None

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

    def or_else(self, types: int, usual: int) -> int:
        return types

    def errors_fail(self) -> bool:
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
        self._grew(key)
        if key == HANDED:
            for each in list(self._handed_out):
                self.write(each, types)
        elif key == EVERY_VARIABLE:
            for each in (*self._variables, ERROR):
                self.write(each, types)

    def hand_out(self, key: Hashable) -> None:
        if key not in self._handed_out:
            self._handed_out[key] = None
            self.write(key, self._cells.get(HANDED, 0))

    def expose(self, key: Hashable) -> None:
        if not isinstance(key, Symbol) or key.kind not in CALLABLE or key in self._exposed:
            return
        self._exposed.add(key)
        if key.kind == "procedure":
            self._enter(key.name, None, self._all_unset)
        elif key.kind == "record":
            self.construct(key.name, None)
        elif key.name in REFLECTING:
            self.reflect()
        else:
            for cell, types in fillings(FUNCTIONS[key.name], None):
                self.write(cell, types)

    def construct(self, record: str, arguments: Arguments) -> None:
        fields = self.program.records[record].fields
        for each, types in zip(fields, _padded(arguments, len(fields)), strict=True):
            self.write("." + each.name, types)

    def reflect(self) -> None:
        if _REFLECTS not in self._cells:
            for key in (_REFLECTS, ELEMENTS, ENTRIES, ANY_FIELD):
                self.write(key, ANY)
            for symbol in self._linked:
                self.expose(symbol)

    def capture(self) -> None:
        self.write(_CAPTURES, ANY)


def _padded(arguments: Arguments, size: int) -> list[int]:
    """Omitted arguments are null, and extra ones are dropped."""
    return [ANY] * size if arguments is None else (arguments + [NULL] * size)[:size]
