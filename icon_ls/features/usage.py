"""Finds all the occurrences of a symbol. A search covers only the programs that share it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from icon_ls.features.names import NameTarget, Occurrence, declares, occurrences_in
from icon_ls.workspace.program_index import ProgramFiles, ProgramIndex
from icon_ls.workspace.snapshots import FileSnapshot
from icon_ls.workspace.summaries import FileSummary
from icon_ls.workspace.workspace import Workspace
from icon_runtime.syntax.source import Source


@dataclass(frozen=True)
class NameUsage:
    """All the occurrences of a symbol, and the programs that were searched for them."""

    target: NameTarget
    occurrences: list[Occurrence]
    index: ProgramIndex
    programs: list[ProgramFiles]
    """The programs in which the name refers to this symbol."""
    non_declaring: list[ProgramFiles]
    """The programs that contain a file with an occurrence, but do not declare the name."""

    @property
    def declarations(self) -> list[Occurrence]:
        return [each for each in self.occurrences if each.role == "declaration"]

    @property
    def members(self) -> list[FileSummary]:
        """The modules of `programs`, each once."""
        return _modules(self.programs)


def _modules(programs: list[ProgramFiles]) -> list[FileSummary]:
    return list({each.source: each for program in programs for each in program.modules}.values())


def usage(workspace: Workspace, snapshot: FileSnapshot, target: NameTarget) -> NameUsage:
    """Find every occurrence of a symbol."""
    index = ProgramIndex(workspace, snapshot)
    if not target.procedure:
        return _across_programs(workspace, snapshot, index, target)
    non_declaring = []
    if not declares(target.procedure, target.name):
        # Another program that has this file may declare the name.
        as_global = target._replace(kind="global", procedure=None)
        wider = _across_programs(workspace, snapshot, index, as_global, from_own=False)
        if wider.declarations:
            return wider
        non_declaring = wider.non_declaring
    return NameUsage(
        target, list(occurrences_in(snapshot.module, target)), index, [index.own], non_declaring
    )


def _across_programs(
    workspace: Workspace,
    snapshot: FileSnapshot,
    index: ProgramIndex,
    target: NameTarget,
    from_own: bool = True,
) -> NameUsage:
    """Search a worklist of files: each file with an occurrence adds the programs that contain it.

    With `from_own`, the snapshot's program is included even if it does not declare the name.
    """
    known: dict[Source, list[Occurrence]] = {}

    def occurrences(summary: FileSummary) -> list[Occurrence]:
        if summary.source not in known:
            module = summary.mentions(target.name) and workspace.module(summary.source)
            known[summary.source] = list(occurrences_in(module, target)) if module else []
        return known[summary.source]

    def is_declared_in(program: ProgramFiles) -> bool:
        likely = (part for part in program.modules if part.may_declare(target.name))
        return any(each.role == "declaration" for part in likely for each in occurrences(part))

    installed = cache(workspace.is_installed)
    sharing = index.including if target.kind == "macro" else index.containing
    programs: list[ProgramFiles] = []
    non_declaring: list[ProgramFiles] = []
    shared = [snapshot.source]
    for source in shared:
        for program in sharing(source):
            if program in programs or program in non_declaring:
                continue
            if not (is_declared_in(program) or (from_own and program is index.own)):
                non_declaring.append(program)
                continue
            programs.append(program)
            for each in (each for part in program.modules for each in occurrences(part)):
                # A mere use in an installed library does not connect the programs that link it.
                file = each.span.source
                if file not in shared and (each.role == "declaration" or not installed(file)):
                    shared.append(file)
    found = {each.span: each for part in _modules(programs) for each in occurrences(part)}
    return NameUsage(target, list(found.values()), index, programs, non_declaring)
