"""The files that `link` and `$include` name."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from icon_runtime.program.linker import linked_names, real_path
from icon_runtime.program.model import Program
from icon_runtime.syntax.source import Source, Span


class FileLink(NamedTuple):
    span: Span
    path: Path


def _all_links(program: Program) -> list[FileLink]:
    links = []
    for module in program.modules:
        found = (name for name in linked_names(module) if name in program.links)
        links += [FileLink(name.span, program.links[name]) for name in found]
        inclusions = module.directives.inclusions
        links += [FileLink(each.span, each.source.path) for each in inclusions if each.source.path]
    return links


def file_links(program: Program, source: Source) -> list[FileLink]:
    """The `link` and `$include` names that are written in one file, in order."""
    own = [link for link in _all_links(program) if link.span.source is source]
    return sorted(own, key=lambda link: link.span.start)


def link_at(program: Program, source: Source, offset: int) -> FileLink | None:
    links = file_links(program, source)
    return next((link for link in links if link.span.touches(source, offset)), None)


def link_leading_to(program: Program, main: Source, source: Source) -> Span:
    """The `link` or `$include` name in `main` that brings in `source`, directly or not.

    If there is none, the result is the name of the procedure `main`, or the start of the file.
    """
    links = _all_links(program)
    reached = [source]
    for each in reached:
        for link in links:
            if each.path and real_path(link.path) == real_path(each.path):
                if link.span.source is main:
                    return link.span
                if link.span.source not in reached:
                    reached.append(link.span.source)
    scope = program.procedures.get("main")
    heading = scope and scope.procedure.name.span
    return heading if heading and heading.source is main else main.span(0, 0)
