"""Compiles successive versions of a program, and reuses the code of unchanged procedures."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

from icon_runtime.analysis import Analysis, analyze
from icon_runtime.analysis.solver.memo import InferenceMemo
from icon_runtime.compiler import units
from icon_runtime.compiler.assumptions import Assumptions
from icon_runtime.compiler.declarations import translate_procedure
from icon_runtime.compiler.emit.unit import UnitBuilder
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.machine.code import PROGRAM_SITES, CompiledUnit, Site
from icon_runtime.program.model import Program, Scope
from icon_runtime.program.reachability import linked_globals
from icon_runtime.syntax import tree


class _Piece(NamedTuple):
    """One version of one procedure."""

    inputs: Hashable
    """All that its code depends on, except for its line and what the whole program shares."""
    line: int
    can_move: bool
    """Whether only its sites hold line numbers, so that it can be reused at another line."""
    unit: CompiledUnit
    variable_versions: frozenset[str]
    any_variable_version: bool
    """What it needs of other procedures: see `UnitBuilder`."""


class IncrementalCompiler:
    """Types are inferred afresh for each version, and code is reused only if they are the same.

    It can be pickled, together with the program. Use it under `stack.deep`.
    """

    def __init__(self) -> None:
        self._memo = InferenceMemo(keeps_facts=True)
        self._shared_inputs: Hashable = None
        self._pieces: dict[tuple[str, bool], _Piece] = {}
        self._link_names: dict[tuple[Any, ...], str] = {}
        self._next_site = 1
        self.compiled: list[str] = []
        """The procedures that the latest call of `translate` could not reuse."""

    def translate(self, program: Program, options: CompileOptions) -> list[CompiledUnit]:
        """Like `pipeline.translate`, for a build without ports. Load the units in order."""
        assert not options.ports
        names = linked_globals(program)
        analysis = analyze(program, whole_program=True, memo=self._memo)
        assumptions = units.assume(program, names, options, analysis)
        shared = options, assumptions.features, frozenset(assumptions.fields or ())
        if shared != self._shared_inputs or self._next_site > PROGRAM_SITES // 2:
            self._shared_inputs, self._pieces, self._link_names, self._next_site = shared, {}, {}, 1
        old, self._pieces, self.compiled = self._pieces, {}, []
        linked = [name for name in names if name in program.procedures]
        wanted = [(name, False) for name in linked]
        while wanted:
            for key in wanted:
                self._pieces[key] = self._piece(*key, old.get(key), analysis, assumptions, options)
            wanted = self._missing_versions(linked, assumptions)
        skeleton = self._builder(assumptions, options)
        units.declare(skeleton, names)
        self._next_site += len(skeleton.sites) + 1
        made = [*(piece.unit for piece in self._pieces.values()), units.finish(skeleton, names)]
        self._link_names = {recipe: key for unit in made for key, recipe in unit.links.items()}
        return made

    def _missing_versions(self, linked: list[str], known: Assumptions) -> list[tuple[str, bool]]:
        """The procedures that some call needs to return variables, and that cannot yet."""
        pieces = self._pieces.values()
        called = {name for piece in pieces for name in piece.variable_versions}
        unknown_callers = any(piece.any_variable_version for piece in pieces)
        return [
            (name, True)
            for name in linked
            if (name, True) not in self._pieces
            and (name in called or (unknown_callers and known.returns_variables(name)))
        ]

    def _builder(self, assumptions: Assumptions, options: CompileOptions) -> UnitBuilder:
        unit = UnitBuilder(assumptions, options, self._next_site, keep_ir=False)
        unit.link_names = self._link_names
        return unit

    def _piece(
        self,
        name: str,
        variables: bool,
        old: _Piece | None,
        analysis: Analysis,
        assumptions: Assumptions,
        options: CompileOptions,
    ) -> _Piece:
        scope = analysis.program.procedures[name]
        span = scope.procedure.span
        inputs, line = _inputs(scope, analysis, assumptions), span.reported[1]
        if old and old.inputs == inputs and (old.line == line or old.can_move):
            return _moved(old, line)
        self.compiled.append(name)
        analysis.prepare(scope)
        unit = self._builder(assumptions, options)
        translate_procedure(unit, scope, variables=variables)
        self._next_site += len(unit.sites) + 1
        names_line = any(
            isinstance(node, tree.Keyword) and node.name == "line"
            for node in tree.walk(scope.procedure)
        )
        can_move = not (names_line or unit.tracing or span.source.renumberings)
        needs = frozenset(unit.variable_versions), unit.any_variable_version
        return _Piece(inputs, line, can_move, units.finish(unit, ()), *needs)


def _inputs(scope: Scope, analysis: Analysis, assumptions: Assumptions) -> Hashable:
    """A scope stands for a procedure's text, and the kind of each name in it."""
    program, own_name = analysis.program, scope.procedure.name.name

    def interface(name: str) -> Hashable:
        if record := program.records.get(name):
            return tuple(field.name for field in record.fields)
        if callee := program.procedures.get(name):
            procedure = callee.procedure
            heading = len(procedure.parameters), procedure.variadic
            return heading, assumptions.suspends(procedure), analysis.inferred_summary(name)
        return None

    used = tuple(
        (analysis.is_constant(each), interface(name)) for name, each in scope.globals.items()
    )
    file = scope.procedure.span.reported[0]
    return scope, file, analysis.fingerprint(own_name), interface(own_name), used


def _moved(piece: _Piece, line: int) -> _Piece:
    if not (by := line - piece.line):
        return piece
    sites = [
        site._replace(line=site.line + by, following=(then[0], then[1] + by))
        if (then := site.following)
        else Site(site.file, site.line + by, *site[2:])
        for site in piece.unit.sites
    ]
    return piece._replace(line=line, unit=piece.unit._replace(sites=sites))
