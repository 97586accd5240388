"""Runs a whole program. The parser and the compiler are imported only on a cache miss."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, NamedTuple

from icon_runtime.command.unit_cache import CacheEntry
from icon_runtime.execution.loading import LoadedProgram
from icon_runtime.execution.running import conclude, run_main
from icon_runtime.machine.host.system import SystemHost
from icon_runtime.machine.state import M

if TYPE_CHECKING:
    from icon_runtime.project.specs import ProgramSpec


class Job(NamedTuple):
    """A request to run a program: its main source, and the options of the command line."""

    source: bytes
    name: str
    path: str | None
    arguments: Sequence[str]
    strict: bool = False
    ports: str | None = None
    """What to trace: see `port_trace`."""
    spec: ProgramSpec | None = None
    """The program's files, if there are more than this source and the modules that it links."""


def run_program(job: Job) -> int:
    """Run a job, and return the exit status. Call this under `system.stack.deep`."""
    tracing = "TRACE" in os.environ
    spec = job.spec and (job.spec.files, job.spec.search, job.spec.invocable, job.spec.is_known)
    entry = CacheEntry(job.source, job.name, job.path, job.strict, tracing, spec)
    M.reset(SystemHost())
    loaded = LoadedProgram()
    with ExitStack() as after_run:
        if job.ports is None and (units := entry.read()):
            for unit in units:
                loaded.load(unit)
        elif status := _translate(job, tracing, loaded, entry, after_run):
            return status
        # Every object so far lives until exit, so exclude them all from garbage collection.
        gc.freeze()
        gc.enable()
        status = conclude(run_main(job.name, job.arguments))
        gc.disable()
        return status


def _translate(
    job: Job, tracing: bool, loaded: LoadedProgram, entry: CacheEntry, after_run: ExitStack
) -> int:
    """Compile, load and cache the program. Returns 0, or the exit status after an error."""
    from icon_runtime.command import sources
    from icon_runtime.command.build_cache import BuildCache
    from icon_runtime.compiler.options import CompileOptions
    from icon_runtime.compiler.pipeline import faults
    from icon_runtime.program.loader import UnreadableSource

    cache = BuildCache("plain", job.name, job.path, tracing, job.spec and job.spec.files)
    try:
        program = sources.load(
            job.source, job.name, job.path, job.spec, cache.loader, cache.previous
        )
    except UnreadableSource as error:
        print(f"icon-run: {error}", file=sys.stderr)
        return 1
    if problems := faults(program, strict=job.strict):
        sources.report(problems)
        return 1
    units = cache.translate(program, CompileOptions(ports=job.ports is not None, tracing=tracing))
    for unit in units:
        loaded.load(unit)
    if job.ports is not None:
        from icon_runtime.command.port_trace import BadSelection, PortTrace

        try:
            PortTrace(loaded, program, job.ports)
        except BadSelection as error:
            print(f"icon-run: --ports: {error}", file=sys.stderr)
            return 2
        return 0
    if (files := sources.dependencies(program, cache.loader)) is not None:
        entry.write(units, files)
    # Saving takes about as long as the build after an edit, so the program does not wait for it.
    after_run.callback(cache.save, program)
    return 0
