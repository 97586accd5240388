"""Decides which program to run, given one of its files and the options of a run."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from icon_runtime import ucode
from icon_runtime.program.loader import Loader, SearchPath
from icon_runtime.project import manifest
from icon_runtime.project.listings import module_path, stored_form
from icon_runtime.project.projects import Projects
from icon_runtime.project.specs import ProgramSpec, display_path, with_modules

_MAX_NAMES_SHOWN = 8


class NoProgram(Exception):
    """There is no single program to run. The message explains why."""


def stored_file(path: Path) -> Path:
    """The file to load for `path`. For ucode that is its source, or else its `.u2` file."""
    is_ucode = path.suffix in ucode.SUFFIXES
    return (stored_form(path.with_suffix(".u2")) or path.with_suffix(".u2")) if is_ucode else path


def named_modules(words: Sequence[str], search: SearchPath) -> tuple[Path, ...]:
    """The files that these words would name on icont's command line."""
    found = []
    for word in words:
        written = Path(os.path.normpath(search.cwd / word))
        path = module_path(search.cwd, word) or written
        stored = stored_form(path) or (written if os.path.isfile(written) else None)
        # A bare name or ucode is looked for as `link` does.
        if not (stored or word.lower().endswith(".icn")):
            stored = Loader(search).find_link(os.fsencode(word).decode("latin-1"), None)
        if not stored:
            raise NoProgram(
                f"cannot read {display_path(path, search.cwd)}: no such file or directory"
            )
        found.append(stored)
    return tuple(found)


def as_given(file: Path, others: tuple[Path, ...], search: SearchPath) -> ProgramSpec:
    """A spec of exactly these files and what they link, with no discovery."""
    files = tuple(dict.fromkeys([file, *others]))
    return ProgramSpec(file.stem, "links", files, file, with_modules(search, others))


def program_to_run(
    projects: Projects, file: Path, name: str | None = None, others: tuple[Path, ...] = ()
) -> ProgramSpec:
    """The program that a file belongs to, plus the modules in `others`. Raises `NoProgram`."""
    if (nearest := manifest.nearest(file)) and nearest.program_faults:
        raise NoProgram(nearest.program_faults[0])
    project = projects.around(file)
    programs = project.programs_of(file)
    if name is not None:
        if not (named := [each for each in programs if each.name == name]):
            known = f"; it belongs to {_names(programs, file)}" if programs else ""
            raise NoProgram(f"{file.name} belongs to no program named `{name}`{known}")
        programs = named
    if not programs:
        spec = project.infer(file, others)
        if not (spec.unresolved or project.graph.closure(spec.files, spec.search).main):
            raise NoProgram(
                f"{file.name} has no `main` procedure, and no program that has one is known to "
                f"use it; link it, or list it under [programs] in {manifest.FILE_NAME}"
            )
        return spec
    spec, real = programs[0], project.graph.real
    if real(spec.entry) != real(file) and len({real(each.entry) for each in programs}) > 1:
        raise NoProgram(
            f"{file.name} belongs to {len(programs)} programs: {_names(programs, file)}. "
            "Name the main file of the one to run"
        )
    if not others:
        return spec
    if not spec.place:
        return project.infer(spec.files[0], others)
    files = tuple(dict.fromkeys([*spec.files, *others]))
    return replace(spec, files=files, search=with_modules(spec.search, others))


def _names(programs: list[ProgramSpec], file: Path) -> str:
    names = [
        f"{each.name} ({display_path(each.entry, file.parent)})"
        for each in programs[:_MAX_NAMES_SHOWN]
    ]
    return ", ".join(names + ["…"] * (len(programs) > _MAX_NAMES_SHOWN))
