"""`icon-run --emit`: prints what the compiler makes of a program, and does not run it."""

from __future__ import annotations

import os
import sys

from icon_runtime.command import sources
from icon_runtime.command.programs import Job
from icon_runtime.compiler.listings import ir_listing, python_listing
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.compiler.pipeline import build, faults
from icon_runtime.program.loader import Loader, UnreadableSource

_LISTINGS = {"python": python_listing, "ir": ir_listing}


def emit_program(job: Job, form: str) -> int:
    """Print the program as "python" or "ir", and return the exit status. Run it under `deep`.

    The code is what the same command would run without `--emit`. With `--ports`, that has the
    ports of every line, whichever lines are selected.
    """
    try:
        program = sources.load(job.source, job.name, job.path, job.spec, Loader())
    except UnreadableSource as error:
        print(f"icon-run: {error}", file=sys.stderr)
        return 1
    if problems := faults(program, strict=job.strict):
        sources.report(problems)
        return 1
    options = CompileOptions(ports=job.ports is not None, tracing="TRACE" in os.environ)
    listing = _LISTINGS[form](build(program, options))
    try:
        with open(1, "wb", closefd=False) as output:
            # Python source is UTF-8, whatever the locale.
            output.write(listing.encode(errors="backslashreplace"))
    except BrokenPipeError:
        raise
    except OSError as error:
        print(f"icon-run: cannot write the listing: {error.strerror}", file=sys.stderr)
        return 1
    return 0
