"""Finds and loads the program that a launch names."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from icon_dap.engine.errors import DebuggerError
from icon_dap.protocol.launch import LaunchOptions
from icon_dap.session.console import DebugConsole
from icon_dap.session.positions import ClientPositions
from icon_runtime.command.build_cache import BuildCache
from icon_runtime.compiler.pipeline import faults
from icon_runtime.program.loader import Loader, UnreadableSource
from icon_runtime.program.model import Program
from icon_runtime.program.origins import Origins
from icon_runtime.project import choice, specs
from icon_runtime.project.projects import Projects
from icon_runtime.project.specs import ProgramSpec
from icon_runtime.syntax import files


class TranslationFailed(DebuggerError):
    """The program has errors, which have already been shown in the debug console."""


def set_environment(launch: LaunchOptions) -> None:
    """Apply the `env` option to `os.environ`, which follows the system's rules on letter case."""
    for name, value in launch.env.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value


def find_program(launch: LaunchOptions, adapter_cwd: Path, cache: BuildCache) -> ProgramSpec:
    """The program that the launched file belongs to. `adapter_cwd` is the editor's workspace."""
    # Discovery may have to parse, so it shares the trees. It names its sources in its own way.
    loader = Loader()
    loader.parsers = cache.loader.parsers
    projects = Projects(loader)
    ipath = [launch.cwd / each for each in launch.ipath]
    projects.configure([launch.cwd, adapter_cwd], [*ipath, adapter_cwd], launch.cwd)
    file = choice.stored_file(launch.program)
    try:
        others = choice.named_modules(launch.others, projects.search_in(file.parent))
        spec = choice.program_to_run(projects, file, launch.program_name, others)
    except choice.NoProgram as error:
        raise DebuggerError(str(error)) from None
    return replace(spec, invocable=spec.invocable or launch.invocable)


def load(
    launch: LaunchOptions,
    spec: ProgramSpec,
    cache: BuildCache,
    console: DebugConsole,
    positions: ClientPositions,
) -> Program:
    """Parse and link the program. Any errors are shown, and raise `TranslationFailed`."""
    try:
        entry = None if spec.entry.suffix == ".u2" else files.read(spec.entry, launch.name)
        program = specs.load(spec, cache.loader, cache.previous, entry)
    except UnreadableSource as error:
        raise DebuggerError(str(error)) from None
    problems = faults(program, strict=launch.strict)
    for problem in problems:
        span = Origins().of(problem.span)
        where = {"source": positions.source(span.source), **positions.start(span)}
        console.log(str(replace(problem, span=span)), "stderr", **where)
    if problems:
        more = f" (and {len(problems) - 1} more)" * (len(problems) > 1)
        raise TranslationFailed(f"{problems[0]}{more}")
    return program
