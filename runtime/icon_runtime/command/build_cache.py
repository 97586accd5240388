"""A disk cache of the work done on a large program, so that little is repeated after an edit.

An entry is keyed by the program's name, not its text. It holds what the language server keeps in
memory: the trees, their scopes and effects, and for a plain build the traces of inference and each
procedure's code. Every part is checked against the present text before it is used, so an entry is
never out of date. Any error in the cache counts as a miss.
"""

from __future__ import annotations

import pickle
from contextlib import suppress

from icon_runtime.analysis import carried
from icon_runtime.command import pickling
from icon_runtime.command.cache_files import CacheFile
from icon_runtime.compiler import pipeline
from icon_runtime.compiler.incremental import IncrementalCompiler
from icon_runtime.compiler.on_demand import CompiledSoFar
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.machine.code import CompiledUnit
from icon_runtime.program.loader import Loader
from icon_runtime.program.model import Program
from icon_runtime.program.reachability import linked_globals

MOST_ENTRIES = 30
FEWEST_LINES = 1000
"""A program with fewer lines in its linked procedures is not worth an entry."""


def _is_large(program: Program) -> bool:
    scopes = filter(None, map(program.procedures.get, linked_globals(program)))
    return sum(scope.procedure.span.text.count("\n") for scope in scopes) >= FEWEST_LINES


class BuildCache:
    """Load the program with `loader` and `previous`, build it, and `save`, under `stack.deep`."""

    def __init__(self, *identity: object) -> None:
        """`identity` tells programs, and kinds of build, apart."""
        self._file = CacheFile("builds", MOST_ENTRIES, b"", *identity)
        self.loader = Loader()
        self.previous: Program | None = None
        """The version of the program that was saved."""
        self.debug_code: CompiledSoFar | None = None
        """What the debugger compiled for it. The caller may replace this before `save`."""
        self._compiler = IncrementalCompiler()
        if data := self._file.read():
            with suppress(Exception):
                *state, facts = pickle.loads(data)
                self.loader.parsers, self.previous, self._compiler, self.debug_code = state
                carried.restore(facts)

    def translate(self, program: Program, options: CompileOptions) -> list[CompiledUnit]:
        """Compile a program that has no faults. Load the units in order."""
        if options.ports or not _is_large(program):
            return [pipeline.translate(program, options)]
        return self._compiler.translate(program, options)

    def has_changed(self, program: Program) -> bool:
        """Whether the text differs from that of the version that was saved."""
        before = self.previous.sources() if self.previous else []
        return [each.text for each in before] != [each.text for each in program.sources()]

    def save(self, program: Program) -> None:
        if not _is_large(program):
            return
        parsers = {
            key: each for key, each in self.loader.parsers.items() if each.module in program.modules
        }
        with suppress(RecursionError, ValueError, MemoryError):
            state = parsers, program, self._compiler, self.debug_code, carried.export(program)
            self._file.write(pickling.dumps(state))
