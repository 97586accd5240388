"""`icon-ls programs`: lists the programs in a folder, and the files of each."""

from __future__ import annotations

import json
import os
import sys
from pathlib import Path
from typing import Any

from icon_ls.text.wording import plural
from icon_ls.workspace.folders import named_sources
from icon_runtime.program.loader import Loader, real_path
from icon_runtime.project import manifest
from icon_runtime.project.projects import Projects, current_folder
from icon_runtime.project.specs import ProgramSpec, display_path
from icon_runtime.syntax.files import absolute


def run(path: Path, *, as_json: bool) -> int:
    """The exit status: 2 if the path or a `[programs]` table cannot be read."""
    if not os.path.exists(path):
        print(f"icon-ls: cannot read {path}: no such file or directory", file=sys.stderr)
        return 2
    projects, here = Projects(Loader()), current_folder()
    projects.configure(here)
    base = here[0] if here else Path(os.sep)
    sources = [absolute(each) for each in named_sources([path])]
    programs: dict[object, ProgramSpec] = {}
    orphans = []
    for source in sources:
        found = projects.around(source).programs_of(source)
        programs |= {(real_path(each.entry), each.name): each for each in found}
        orphans += [] if found else [display_path(source, base)]
    for spec in sorted(programs.values(), key=lambda each: each.entry):
        print(json.dumps(_json_fields(spec, base)) if as_json else _text(spec, base))
    if not as_json and orphans:
        print("In no known program", *orphans, sep="\n   ")
    elif not (as_json or programs):
        print(f"No .icn files in {path}")
    nearest = filter(None, map(manifest.nearest, sources or [path / "_"]))
    faults = dict.fromkeys(fault for each in nearest for fault in each.program_faults)
    for fault in faults:
        print(f"icon-ls: {fault}", file=sys.stderr)
    return 2 if faults else 0


def _split(spec: ProgramSpec) -> tuple[list[Path], list[Path]]:
    """A program's own files, and those of the installed library."""
    library = [each for each in spec.members[1:] if each.parent in spec.search.libraries]
    return [each for each in spec.members if each not in library], library


def _json_fields(spec: ProgramSpec, base: Path) -> dict[str, Any]:
    own, library = _split(spec)
    place = spec.place and spec.place.source.path
    return {
        "name": spec.name,
        "main": display_path(spec.entry, base),
        "files": [display_path(each, base) for each in own],
        "library": [str(each) for each in library],
        "missing": [display_path(each.path, base) for each in spec.missing],
        "invocable": spec.invocable,
        "basis": spec.basis,
        "path": place and display_path(place, base),
        "line": spec.place and spec.place.line,
        "problems": spec.gaps(base),
    }


def _text(spec: ProgramSpec, base: Path) -> str:
    own, library = _split(spec)
    heading = f"{spec.name}, from {spec.evidence(base)}"
    lines = [heading + "; every procedure is invocable" * spec.invocable]
    for path in own:
        how = "linked" if path in spec.modules else "included"
        if path in spec.files:
            how = "main" if path == spec.entry else "inferred" if spec.basis == "inferred" else ""
        elif path.suffix.lower() != ".icn" and path not in spec.modules:
            how = "named by $include or #line"
        lines.append(display_path(path, base) + f" ({how})" * bool(how))
    if library:
        lines.append(f"and {plural(len(library), 'file')} of the library")
    return "\n   ".join([*lines, *(f"Not fully known: {each}" for each in spec.gaps(base))])
