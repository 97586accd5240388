"""`icon-ls check`: prints the diagnostics of files and folders."""

from __future__ import annotations

import json
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from icon_ls.rules import Diagnostic
from icon_ls.workspace.folders import named_sources
from icon_ls.workspace.options import EditorOptions
from icon_ls.workspace.snapshots import FileSnapshot, ProgramCache
from icon_runtime.analysis.inference import infer
from icon_runtime.program.loader import Loader, real_path
from icon_runtime.program.origins import Origins
from icon_runtime.project.projects import Projects, current_folder
from icon_runtime.project.specs import display_path
from icon_runtime.syntax import files
from icon_runtime.syntax.files import absolute
from icon_runtime.syntax.source import Source, Span

_PROGRAMS_KEPT = 8


def run(paths: list[Path], options: EditorOptions, *, as_json: bool) -> int:
    """Return 1 for an error or a warning, 2 if something could not be checked, or else 0."""
    sources = named_sources(paths)
    if not sources:
        print(f"icon-ls: no .icn files in {', '.join(map(str, paths))}", file=sys.stderr)
        return 2
    names = {real_path(path): str(path) for path in sources}
    loader, status = Loader(), 0
    projects, origins = Projects(loader), Origins()
    projects.configure(current_folder())
    program_cache = ProgramCache(loader, projects)
    printed: set[str] = set()
    for number, path in enumerate(sources, 1):
        _show_progress(f"checking {number}/{len(sources)} {path.name}")
        try:
            snapshot = program_cache.take(_read(path, loader), options)
            inferred = _types_of(snapshot.program) if _has_use_for_types(snapshot) else None
            diagnostics = snapshot.diagnostics(inferred=inferred)
            complaints = snapshot.settings.problems
            program_cache.retain(set(), _PROGRAMS_KEPT)
            loader.trim(program_cache.modules())
        except files.UnreadableSource as error:
            diagnostics, complaints = [], (str(error),)
        _show_progress("")
        for complaint in complaints:
            status = 2
            if complaint not in printed:
                printed.add(complaint)
                print(f"icon-ls: {complaint}", file=sys.stderr)
        for diagnostic in diagnostics:
            if diagnostic.severity in ("error", "warning"):
                status = max(status, 1)
            # A module's error is found again with each file that links the module.
            line = _format_diagnostic(
                diagnostic, origins.of(diagnostic.span), _path_formatter(names, path), as_json
            )
            if line not in printed and (as_json or diagnostic.severity != "hint"):
                printed.add(line)
                print(line)
    return status


_types_of = lru_cache(maxsize=2)(infer)
"""The files of one program usually come together."""


def _has_use_for_types(snapshot: FileSnapshot) -> bool:
    """A module that several programs share gets no findings from types."""
    return snapshot.is_in_program and len(snapshot.specs) < 2 and not snapshot.program.problems


def _read(path: Path, loader: Loader) -> Source:
    with suppress(OSError):
        # A pipe, such as /dev/stdin, can be read only once.
        if path.is_fifo():
            return files.read(path)
    return loader.source(absolute(path))


def _path_formatter(names: dict[Path, str], checked: Path) -> Callable[[Path], str]:
    """A function that spells a path for output.

    A file named on the command line keeps that spelling. Another is relative if `checked` is.
    """
    here = [] if checked.is_absolute() else current_folder()
    return lambda path: (
        names.get(real_path(path)) or (display_path(path, here[0]) if here else str(path))
    )


def _format_diagnostic(
    diagnostic: Diagnostic, span: Span, name: Callable[[Path], str], as_json: bool
) -> str:
    fields = {
        "path": name(span.source.path) if span.source.path else span.source.name,
        "line": span.line,
        "column": span.column,
        "severity": diagnostic.severity,
        "code": diagnostic.code,
        "message": diagnostic.message,
    }
    if as_json:
        return json.dumps(fields)
    return "{path}:{line}:{column}: {severity} {code}: {message}".format_map(fields)


def _show_progress(text: str) -> None:
    if sys.stderr.isatty():
        sys.stdout.flush()
        room = shutil.get_terminal_size().columns - 1
        print(f"\r{text[:room]:{room}}\r", end="", file=sys.stderr, flush=True)
