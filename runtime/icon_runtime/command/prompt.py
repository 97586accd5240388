"""Evaluates a series of inputs in one program, which each input's declarations extend."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from math import inf
from types import CellType

from icon_runtime.analysis.effects.features import Features
from icon_runtime.command.sources import report
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.compiler.pipeline import faults
from icon_runtime.compiler.units import compile_unit
from icon_runtime.execution.loading import LoadedProgram
from icon_runtime.execution.running import Ending, run
from icon_runtime.inspection.display import sequence, summary
from icon_runtime.inspection.picture import dot
from icon_runtime.inspection.snippets import OverBudget, budget, load_snippet, with_fragment
from icon_runtime.machine.host.requests import from_os
from icon_runtime.machine.host.system import SystemHost
from icon_runtime.machine.reporting.frames import call_level
from icon_runtime.machine.reporting.report import error_report
from icon_runtime.machine.state import M
from icon_runtime.machine.values.errors import ProgramExit
from icon_runtime.machine.values.variables import deref
from icon_runtime.program.loader import Loader
from icon_runtime.program.model import Program
from icon_runtime.syntax import tree
from icon_runtime.syntax.checks import unportable
from icon_runtime.syntax.fragments import Fragment, parse_fragment
from icon_runtime.syntax.preprocessor import PREDEFINED

_OPTIONS = CompileOptions(ticks=True)
_FEATURES = Features(*[True] * len(Features._fields))
"""All features are enabled, because a later input may use any of them."""


class Prompt:
    """The state of an interactive session. Create and use it on one `system.stack.deep` thread."""

    def __init__(self, name: str, limit: int, *, strict: bool = False) -> None:
        self.limit = limit
        """The most results to show."""
        self.interrupted = False
        """Any thread may set this to abandon the evaluation in progress."""
        self._name = name
        self._strict = strict
        self._loader = Loader()
        self._definitions = dict(PREDEFINED)
        self._program: Program | None = None
        self._cells: dict[str, CellType] = defaultdict(lambda: CellType(None))
        M.reset(SystemHost())
        M.progname = "icon-run"
        self._loaded = LoadedProgram()

    def parse(self, text: str) -> Fragment:
        include = self._loader.include
        return parse_fragment(text, self._name, definitions=self._definitions, include=include)

    def enter(self, fragment: Fragment, *, graph: bool = False) -> Ending:
        """Load a fragment's declarations, and print the result sequence of its expression.

        With `graph`, print a DOT graph of the first result instead.
        """
        program = self._with_declarations(fragment)
        wrapped = with_fragment(program, fragment, ())
        problems = faults(wrapped, strict=self._strict)
        if problems := problems or (unportable(fragment.procedure) if self._strict else []):
            report(problems)
            return Ending(1)
        self._load(program)
        self._definitions = fragment.definitions
        if not fragment.procedure.body:
            return Ending(0)
        snippet = load_snippet(self._loaded, wrapped, _OPTIONS, _FEATURES)
        results = map(deref, snippet.results(self._cells))
        shown: list[str] = []
        limit, scanning = self.limit, (M.subject, M.pos)
        wanted = map(dot, islice(results, 1)) if graph else map(summary, islice(results, limit + 1))
        try:
            with budget(self._loaded, inf, inf, lambda: self.interrupted):
                ending = run(lambda: shown.extend(wanted))
        except OverBudget:
            ending = Ending(130)
        complete = ending == Ending(0)
        if not complete:
            M.subject, M.pos = scanning
        M.level -= call_level()
        with suppress(ProgramExit):
            if graph and shown:
                M.host.write(1, from_os(shown[0].rstrip("\n") + "\n"))
            elif shown or complete:
                text = sequence(shown[:limit], complete and len(shown) <= limit)
                M.host.write(1, from_os(text + "\n"))
            M.host.flush(1)
            if ending.error:
                M.host.write(2, error_report(ending.error, ending.frames))
            elif not complete and not ending.exited:
                M.host.write(2, "interrupted\n")
        return ending

    def _with_declarations(self, fragment: Fragment) -> Program:
        """The program with a fragment's declarations, which replace those of the same names."""
        new = fragment.module.declarations
        names = {each.name.name for each in new if isinstance(each, tree.Procedure | tree.Record)}
        kept = [
            each
            for each in (self._program.modules[0].declarations if self._program else ())
            if not (isinstance(each, tree.Procedure | tree.Record) and each.name.name in names)
        ]
        return self._loader.load(replace(fragment.module, declarations=(*kept, *new)))

    def _load(self, program: Program) -> None:
        """Compile and load the globals that are new or changed since the previous input."""

        def definition(of: Program, name: str) -> object:
            scope = of.procedures.get(name)
            return scope.procedure if scope else of.records.get(name) or name in of.globals

        old = self._program
        names = [
            name
            for name in program.globals
            if not old or definition(old, name) != definition(program, name)
            if name not in M.globals or name in program.procedures or name in program.records
        ]
        if old:
            # Recompile each procedure in which an undeclared local has become a global.
            names += [
                name
                for name, scope in program.procedures.items()
                if name not in names
                and any(
                    symbol.kind == "undeclared" and scope.symbols[used].kind != "undeclared"
                    for used, symbol in old.procedures[name].symbols.items()
                )
            ]
        first = self._loaded.next_site
        self._loaded.load(compile_unit(program, names, _OPTIONS, first_site=first, also=_FEATURES))
        for name in names:
            if name in self._cells and program.globals[name].kind == "global":
                M.globals[name].set(self._cells.pop(name).cell_contents)
        self._program = program

    def close(self) -> None:
        M.host.finish()
