"""Runs a whole program. The parser and the compiler are imported only if the cache lacks it."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Sequence
from typing import NamedTuple

from icon_runtime.command.unit_cache import CacheEntry
from icon_runtime.execution import conclude, run_main
from icon_runtime.loading import Image
from icon_runtime.machine.host import SystemHost
from icon_runtime.machine.state import M


class Job(NamedTuple):
    source: bytes
    name: str
    path: str | None
    arguments: Sequence[str]
    strict: bool = False
    ports: str | None = None
    """What to trace: see `port_trace`."""


def run_program(job: Job) -> int:
    """The exit status. Call it under `stack.deep`."""
    tracing = "TRACE" in os.environ
    entry = CacheEntry(job.source, job.name, job.path, job.strict, tracing)
    M.reset(SystemHost())
    image = Image()
    if job.ports is None and (unit := entry.read()):
        image.load(unit)
    elif status := _translate(job, tracing, image, entry):
        return status
    # All that exists now lasts to the end, so the collector need not look at it again.
    gc.freeze()
    gc.enable()
    return conclude(run_main(job.name, job.arguments))


def _translate(job: Job, tracing: bool, image: Image, entry: CacheEntry) -> int:
    from icon_runtime.command import sources
    from icon_runtime.compiler.output import Options
    from icon_runtime.program.loader import Loader
    from icon_runtime.translation import faults, translate

    loader = Loader()
    program = sources.load(job.source, job.name, job.path, loader)
    if problems := faults(program, strict=job.strict):
        sources.report(problems)
        return 1
    unit = translate(program, Options(ports=job.ports is not None, tracing=tracing))
    image.load(unit)
    if job.ports is not None:
        from icon_runtime.command.port_trace import BadSelection, PortTrace

        try:
            PortTrace(image, program, job.ports)
        except BadSelection as error:
            print(f"icon-run: --ports: {error}", file=sys.stderr)
            return 2
    elif (files := sources.dependencies(program, loader)) is not None:
        entry.write(unit, files)
    return 0
