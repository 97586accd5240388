"""Definitions and references, across the programs that share a name and no others."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from icon_ls.features.links import link_at
from icon_ls.features.names import Occurrence, Target, declares, in_module, target_at
from icon_ls.workspace.digests import Digest
from icon_ls.workspace.programs import ProgramFiles, ProgramIndex
from icon_ls.workspace.snapshots import Snapshot
from icon_ls.workspace.workspace import Workspace
from icon_runtime.program.loader import real_path
from icon_runtime.syntax.source import Source, Span


@dataclass(frozen=True)
class Usage:
    target: Target
    occurrences: list[Occurrence]
    index: ProgramIndex
    programs: list[ProgramFiles]
    """Those in which the name has this meaning."""
    bystanders: list[ProgramFiles]
    """Those that share a file with an occurrence, and do not declare the name."""

    @property
    def declarations(self) -> list[Occurrence]:
        return [each for each in self.occurrences if each.role == "declaration"]

    @property
    def members(self) -> list[Digest]:
        return _modules(self.programs)


def _modules(programs: list[ProgramFiles]) -> list[Digest]:
    return list({each.source: each for program in programs for each in program.modules}.values())


def usage(workspace: Workspace, snapshot: Snapshot, target: Target) -> Usage:
    index = ProgramIndex(workspace, snapshot)
    if not target.procedure:
        return _across_programs(workspace, snapshot, index, target)
    bystanders = []
    if not declares(target.procedure, target.name):
        # Another program that has this file may declare the name.
        as_global = target._replace(kind="global", procedure=None)
        wider = _across_programs(workspace, snapshot, index, as_global, from_own=False)
        if wider.declarations:
            return wider
        bystanders = wider.bystanders
    return Usage(target, list(in_module(snapshot.module, target)), index, [index.own], bystanders)


def _across_programs(
    workspace: Workspace,
    snapshot: Snapshot,
    index: ProgramIndex,
    target: Target,
    from_own: bool = True,
) -> Usage:
    """Programs are joined through the files that they share and that have the name."""
    known: dict[Source, list[Occurrence]] = {}

    def occurrences(digest: Digest) -> list[Occurrence]:
        if digest.source not in known:
            module = digest.mentions(target.name) and workspace.module(digest.source)
            known[digest.source] = list(in_module(module, target)) if module else []
        return known[digest.source]

    def is_declared_in(program: ProgramFiles) -> bool:
        likely = (part for part in program.modules if part.may_declare(target.name))
        return any(each.role == "declaration" for part in likely for each in occurrences(part))

    installed = cache(workspace.is_installed)
    sharing = index.including if target.kind == "macro" else index.having
    programs: list[ProgramFiles] = []
    bystanders: list[ProgramFiles] = []
    shared = [snapshot.source]
    for source in shared:
        for program in sharing(source):
            if program in programs or program in bystanders:
                continue
            if not (is_declared_in(program) or (from_own and program is index.own)):
                bystanders.append(program)
                continue
            programs.append(program)
            for each in (each for part in program.modules for each in occurrences(part)):
                # That two programs use one library module does not make their own names the same.
                file = each.span.source
                if file not in shared and (each.role == "declaration" or not installed(file)):
                    shared.append(file)
    found = {each.span: each for part in _modules(programs) for each in occurrences(part)}
    return Usage(target, list(found.values()), index, programs, bystanders)


def definitions(workspace: Workspace, snapshot: Snapshot, offset: int) -> list[Span]:
    if link := link_at(snapshot.program, snapshot.source, offset):
        opened = workspace.loader.overlay.get(real_path(link.path))
        return [(opened or Source(link.path.name, "", link.path)).span(0, 0)]
    target = target_at(snapshot.program, snapshot.module, offset)
    if target is None:
        return []
    modules = [snapshot.module] if target.kind in ("local", "macro") else snapshot.program.modules
    if target.kind == "global" and (symbol := snapshot.program.globals.get(target.name)):
        if symbol.declaration:
            return [symbol.declaration.span]
        if snapshot.specs:
            return []
    found = [each for module in modules for each in in_module(module, target)]
    if declared := [each.span for each in found if each.role == "declaration"]:
        if target.kind == "macro":
            # After `$undef`, a name can be defined again.
            earlier = [s for s in declared if s.source is not snapshot.source or s.start <= offset]
            return earlier[-1:] or declared
        return declared
    wider = usage(workspace, snapshot, target)
    if wider.declarations or target.kind != "local":
        return [each.span for each in wider.declarations]
    # An undeclared local comes to be where it is first assigned.
    return [next((each for each in found if each.role == "write"), found[0]).span]


def highlights(snapshot: Snapshot, offset: int) -> list[Occurrence]:
    target = target_at(snapshot.program, snapshot.module, offset)
    found = in_module(snapshot.module, target) if target else ()
    return [each for each in found if each.span.source is snapshot.source]
