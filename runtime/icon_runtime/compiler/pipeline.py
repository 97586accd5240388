"""From a linked program to a unit that can run."""

from __future__ import annotations

from icon_runtime.analysis import analyze
from icon_runtime.compiler.emit.unit import UnitBuilder
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.compiler.units import build_unit, compile_unit
from icon_runtime.machine.code import CompiledUnit
from icon_runtime.program.model import Program
from icon_runtime.program.reachability import linked_globals
from icon_runtime.syntax.checks import unportable
from icon_runtime.syntax.source import Problem


def faults(program: Program, *, strict: bool) -> list[Problem]:
    """Return the reasons why a program cannot run. With `strict`, add what icont would reject."""
    if program.problems or not strict:
        return list(program.problems)
    declarations = (each for module in program.modules for each in module.declarations)
    return [problem for each in declarations for problem in unportable(each)]


def translate(program: Program, options: CompileOptions) -> CompiledUnit:
    """Compile all that `main` can reach. The program must have no faults. Run it under `deep`."""
    analysis = analyze(program, whole_program=True)
    return compile_unit(program, linked_globals(program), options, analysis=analysis)


def build(program: Program, options: CompileOptions) -> UnitBuilder:
    """Like `translate`, but keep the IR and the Python `ast` for `listings`."""
    analysis = analyze(program, whole_program=True)
    return build_unit(program, linked_globals(program), options, analysis=analysis, keep_ir=True)
