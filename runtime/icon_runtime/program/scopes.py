"""Name resolution: the globals of a set of modules, and what each name in a procedure means."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.program.model import Kind, Program, Scope, Symbol
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Problem, Source


def declared_names(module: tree.Module) -> Iterator[tuple[tree.Identifier, Kind, tree.Declaration]]:
    """The global names that a module declares, in order."""
    for declaration in module.declarations:
        if isinstance(declaration, tree.Procedure):
            yield declaration.name, "procedure", declaration
        elif isinstance(declaration, tree.Record):
            yield declaration.name, "record", declaration
        elif isinstance(declaration, tree.Global):
            for name in declaration.names:
                yield name, "global", declaration


class Resolver:
    """Gives names their symbols, reusing those of an earlier version of the program."""

    def __init__(self, previous: Program | None = None) -> None:
        self._old_globals = previous.globals if previous else {}
        self._old_scopes = previous.procedures if previous else {}
        self.globals: dict[str, Symbol] = {}
        self.procedures: dict[str, Scope] = {}
        self.records: dict[str, tree.Record] = {}
        self.clashes: list[tuple[tree.Identifier, tree.Identifier]] = []
        """Each second declaration of a procedure or record, with the first."""

    def resolve(self, modules: Sequence[tree.Module]) -> None:
        chosen: dict[str, tuple[tree.Identifier, Kind]] = {}
        procedures = []
        for module in modules:
            for identifier, kind, declaration in declared_names(module):
                earlier = chosen.get(identifier.name)
                if earlier and earlier[1] != "global":
                    if kind != "global":
                        self.clashes.append((identifier, earlier[0]))
                    continue
                if not earlier or kind != "global":
                    chosen[identifier.name] = identifier, kind
                if isinstance(declaration, tree.Procedure):
                    procedures.append((declaration, module))
                elif isinstance(declaration, tree.Record):
                    self.records[identifier.name] = declaration
        for name, (identifier, kind) in chosen.items():
            self._add_global(name, kind, identifier)
        for procedure, module in procedures:
            name = procedure.name.name
            self.procedures[name] = self._reusable_scope(procedure, module) or self.scope(
                procedure, module
            )

    def _add_global(self, name: str, kind: Kind, declaration: tree.Identifier | None) -> Symbol:
        symbol = self._old_globals.get(name)
        if symbol is None or symbol.kind != kind:
            symbol = Symbol(name, kind, declaration)
        symbol.declaration = declaration
        self.globals[name] = symbol
        return symbol

    def _global(self, name: str) -> Symbol | None:
        """The global with a name. A built-in function is added to `globals` at its first use."""
        symbol = self.globals.get(name)
        if symbol is None and name in FUNCTIONS:
            return self._add_global(name, "function", None)
        return symbol

    def _reusable_scope(self, procedure: tree.Procedure, module: tree.Module) -> Scope | None:
        """The procedure's previous scope, if the procedure and all its names are unchanged.

        The scope is moved to `module`.
        """
        scope = self._old_scopes.get(procedure.name.name)
        if scope is None or scope.procedure is not procedure:
            return None
        for name, symbol in scope.globals.items():
            if self.globals.get(name) is not symbol and self._global(name) is not symbol:
                return None
        if not self.globals.keys().isdisjoint(scope.undeclared):
            return None
        scope.module = module
        return scope

    def scope(self, procedure: tree.Procedure, module: tree.Module) -> Scope:
        symbols: dict[str, Symbol] = {}
        declared: list[tuple[tree.Identifier, Kind]] = [
            (each, "local") for each in procedure.locals
        ]
        declared += [(each, "static") for each in procedure.statics]
        declared.sort(key=lambda pair: pair[0].span.start)
        for each in procedure.parameters:
            symbols.setdefault(each.name, Symbol(each.name, "parameter", each))
        for each, kind in declared:
            symbols.setdefault(each.name, Symbol(each.name, kind, each))
        for name in procedure.uses:
            if name not in symbols:
                symbols[name] = self._global(name) or Symbol(name, "undeclared", None)
        return Scope(procedure, module, symbols)


def redeclarations(clashes: list[tuple[tree.Identifier, tree.Identifier]]) -> Iterator[Problem]:
    """Problems for duplicate declarations. A pair of files gets one, however many names clash."""
    between: dict[tuple[Source, Source], list[tuple[tree.Identifier, tree.Identifier]]] = {}
    for later, earlier in clashes:
        if later.span.source is earlier.span.source:
            message = f"`{later.name}` is already declared at line {earlier.span.line}"
            yield Problem(later.span, "redeclared", message)
        else:
            between.setdefault((earlier.span.source, later.span.source), []).append(
                (later, earlier)
            )
    for (later, earlier), *more in between.values():
        place = f"line {later.span.line} of {later.span.source.name}"
        message = f"`{later.name}` is also declared at {place}"
        if more:
            names = "1 more name" if len(more) == 1 else f"{len(more)} more names"
            message += f". The two files share {names}, so a program can have only one of them"
        # Report in the earlier module, which is more likely to be the user's own.
        yield Problem(earlier.span, "redeclared", message, later.span)
