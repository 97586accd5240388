"""The program that a launch names."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from icon_dap.debuggee.console import Console
from icon_dap.debuggee.positions import Positions
from icon_dap.debugger import Refusal
from icon_dap.launch import Launch
from icon_runtime.compiler.pipeline import faults
from icon_runtime.program.loader import Loader, UnreadableSource
from icon_runtime.program.model import Program
from icon_runtime.program.origins import Origins
from icon_runtime.project import choice, specs
from icon_runtime.project.projects import Projects
from icon_runtime.project.specs import ProgramSpec
from icon_runtime.syntax import files


class Faulty(Refusal):
    """The program does not translate. The console has been told why."""


def set_environment(launch: Launch) -> None:
    """It is the process's own, which knows whether the system heeds the case of names."""
    for name, value in launch.env.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value


def find_program(launch: Launch, here: Path) -> ProgramSpec:
    """`here` is the adapter's folder, which is the editor's workspace."""
    projects = Projects(Loader())
    ipath = [launch.cwd / each for each in launch.ipath]
    projects.configure([launch.cwd, here], [*ipath, here], launch.cwd)
    file = choice.stored_file(launch.program)
    try:
        others = choice.named_modules(launch.others, projects.search_in(file.parent))
        spec = choice.program_to_run(projects, file, launch.program_name, others)
    except choice.NoProgram as error:
        raise Refusal(str(error)) from None
    return replace(spec, invocable=spec.invocable or launch.invocable)


def load(launch: Launch, spec: ProgramSpec, console: Console, positions: Positions) -> Program:
    try:
        entry = None if spec.entry.suffix == ".u2" else files.read(spec.entry, launch.name)
        program = specs.load(spec, Loader(), entry=entry)
    except UnreadableSource as error:
        raise Refusal(str(error)) from None
    problems = faults(program, strict=launch.strict)
    for problem in problems:
        span = Origins().of(problem.span)
        where = {"source": positions.source(span.source), **positions.start(span)}
        console.say(str(replace(problem, span=span)), "stderr", **where)
    if problems:
        more = f" (and {len(problems) - 1} more)" * (len(problems) > 1)
        raise Faulty(f"{problems[0]}{more}")
    return program
