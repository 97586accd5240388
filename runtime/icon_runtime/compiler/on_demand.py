"""Compiles a program one procedure at a time, in any order."""

from __future__ import annotations

from dataclasses import dataclass, field

from icon_runtime.analysis import Analysis
from icon_runtime.analysis.effects.summary import resolved_effects
from icon_runtime.compiler import units
from icon_runtime.compiler.declarations import translate_procedure
from icon_runtime.compiler.emit.unit import UnitBuilder
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.machine.code import PROGRAM_SITES, CompiledUnit
from icon_runtime.program.model import Program
from icon_runtime.program.reachability import linked_globals


@dataclass
class CompiledSoFar:
    """A `ProcedureCompiler`'s output. It can be pickled with the program, for a later compiler."""

    inputs: object
    skeleton: CompiledUnit
    sites: dict[str, range]
    procedures: dict[str, CompiledUnit] = field(default_factory=dict)


class ProcedureCompiler:
    """Each procedure has its own range of site numbers, so the order of compiling changes nothing.

    Load `skeleton` with `LoadedProgram.load_skeleton`. Use this class under `stack.deep`.
    """

    def __init__(
        self,
        program: Program,
        options: CompileOptions,
        analysis: Analysis,
        earlier: CompiledSoFar | None = None,
    ) -> None:
        """`earlier`, from the same kind of analysis, is used only if nothing has changed."""
        names = linked_globals(program)
        self.scopes = {
            name: program.procedures[name] for name in names if name in program.procedures
        }
        """The procedures that are linked."""
        self._options = options
        self._analysis = analysis
        self.assumptions = units.assume(program, names, options, analysis)
        texts = [(each.name, each.encoding, each.text) for each in program.sources()]
        inputs = options, names, texts, self.scopes, program.listed, program.options.invocable
        if earlier is None or earlier.inputs != inputs:
            unit = UnitBuilder(self.assumptions, options, 1, keep_ir=False)
            units.declare(unit, names)
            sites = self._site_ranges(len(unit.sites) + 2)
            earlier = CompiledSoFar(inputs, units.finish(unit, names), sites)
        self.so_far = earlier
        self.skeleton = earlier.skeleton
        """The records and globals, and an entry for each procedure, without the code of any."""

    def _site_ranges(self, first: int) -> dict[str, range]:
        """Share out the site numbers in proportion to the sizes of the procedures' trees."""
        sizes = [len(resolved_effects(each, self._analysis).flags) for each in self.scopes.values()]
        for_each_node = (PROGRAM_SITES - first) // max(sum(sizes), 1)
        ranges = {}
        for name, size in zip(self.scopes, sizes, strict=True):
            ranges[name] = range(first, first := first + size * for_each_node)
        return ranges

    def compile(self, name: str) -> CompiledUnit:
        """A procedure's code, with its version that returns variables if it may return any."""
        if name not in self.so_far.procedures:
            scope, sites = self.scopes[name], self.so_far.sites[name]
            self._analysis.prepare(scope)
            unit = UnitBuilder(self.assumptions, self._options, sites.start, keep_ir=False)
            translate_procedure(unit, scope, variables=False)
            if self.assumptions.returns_variables(name):
                translate_procedure(unit, scope, variables=True)
            assert len(unit.sites) < len(sites)
            self.so_far.procedures[name] = units.finish(unit, ())
        return self.so_far.procedures[name]
