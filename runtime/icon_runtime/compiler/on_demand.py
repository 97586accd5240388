"""Compiles a program one procedure at a time, in any order."""

from __future__ import annotations

from icon_runtime.analysis import Analysis
from icon_runtime.analysis.effects.summary import resolved_effects
from icon_runtime.compiler import units
from icon_runtime.compiler.declarations import translate_procedure
from icon_runtime.compiler.emit.unit import UnitBuilder
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.machine.code import PROGRAM_SITES, CompiledUnit
from icon_runtime.program.model import Program
from icon_runtime.program.reachability import linked_globals


class ProcedureCompiler:
    """Each procedure has its own range of site numbers, so the order of compiling changes nothing.

    Load `skeleton` with `LoadedProgram.load_skeleton`. Use this class under `stack.deep`.
    """

    def __init__(self, program: Program, options: CompileOptions, analysis: Analysis) -> None:
        names = linked_globals(program)
        self.scopes = {
            name: program.procedures[name] for name in names if name in program.procedures
        }
        """The procedures that are linked."""
        self._options = options
        self._analysis = analysis
        self.assumptions = units.assume(program, names, options, analysis)
        unit = UnitBuilder(self.assumptions, options, 1, keep_ir=False)
        units.declare(unit, names)
        self.skeleton = units.finish(unit, names)
        """The records and globals, and an entry for each procedure, without the code of any."""
        sizes = [len(resolved_effects(scope, analysis).flags) for scope in self.scopes.values()]
        first = len(unit.sites) + 2
        for_each_node = (PROGRAM_SITES - first) // max(sum(sizes), 1)
        self._sites: dict[str, range] = {}
        for name, size in zip(self.scopes, sizes, strict=True):
            self._sites[name] = range(first, first := first + size * for_each_node)

    def compile(self, name: str) -> CompiledUnit:
        """A procedure's code, with its version that returns variables if it may return any."""
        scope, sites = self.scopes[name], self._sites[name]
        self._analysis.prepare(scope)
        unit = UnitBuilder(self.assumptions, self._options, sites.start, keep_ir=False)
        translate_procedure(unit, scope, variables=False)
        if self.assumptions.returns_variables(name):
            translate_procedure(unit, scope, variables=True)
        assert len(unit.sites) < len(sites)
        return units.finish(unit, ())
