"""`--project`, `--with` and `--invocable`: running a program with files that it does not link."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from icon_runtime.command.programs import Job
from icon_runtime.program.loader import Loader, SearchPath, UnreadableSource
from icon_runtime.project import choice
from icon_runtime.project.choice import NoProgram
from icon_runtime.project.projects import Projects
from icon_runtime.project.specs import display_path
from icon_runtime.syntax import files

__all__ = ["NoProgram", "join"]


def join(job: Job, project: str | None, others: Sequence[str], invocable: bool) -> Job:
    """The job for the whole program that `job`'s file belongs to. Raises `NoProgram`.

    `project` is the value of `--project`, or None if that option is absent. `others` are the
    modules named by `--with`.
    """
    search = SearchPath.from_environment()
    given = files.absolute(job.path or job.name)
    file = choice.stored_file(given)
    modules = choice.named_modules(others, search)
    if project is None:
        spec = choice.as_given(file, modules, search)
    else:
        projects = Projects(Loader())
        projects.configure([search.cwd])
        spec = choice.program_to_run(projects, file, project or None, modules)
    job = job._replace(spec=replace(spec, invocable=invocable or spec.invocable))
    if spec.entry == given:
        return job
    try:
        source = files.read_bytes(spec.entry)
    except UnreadableSource as error:
        raise NoProgram(str(error)) from None
    name = display_path(spec.entry, search.cwd)
    return job._replace(source=source, name=name, path=name)
