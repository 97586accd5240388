"""Definitions and references, across the programs that share a name and no others."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from icon_ls.features.links import link_at
from icon_ls.features.names import Occurrence, Target, declares, in_module, target_at
from icon_ls.workspace.digests import Digest, digest_of
from icon_ls.workspace.programs import all_programs
from icon_ls.workspace.snapshots import Snapshot
from icon_ls.workspace.workspace import Workspace
from icon_runtime.program.loader import has_main
from icon_runtime.syntax.source import Source, Span


@dataclass(frozen=True)
class Usage:
    target: Target
    occurrences: list[Occurrence]
    members: list[Digest]
    """All the modules of the programs in which the name has this meaning."""

    @property
    def declarations(self) -> list[Occurrence]:
        return [each for each in self.occurrences if each.role == "declaration"]


def usage(workspace: Workspace, snapshot: Snapshot, target: Target) -> Usage:
    here = list(in_module(snapshot.module, target))
    if target.kind == "local":
        assert target.procedure
        if not declares(target.procedure, target.name) and not has_main(snapshot.module):
            # A program that links this module may declare the name.
            wider = usage(workspace, snapshot, target._replace(kind="global", procedure=None))
            if wider.declarations:
                return wider
        return Usage(target, here, [digest_of(snapshot.module)])

    known: dict[Source, list[Occurrence]] = {snapshot.source: here}

    def occurrences(digest: Digest) -> list[Occurrence]:
        if digest.source not in known:
            module = digest.mentions(target.name) and workspace.module(digest.source)
            known[digest.source] = list(in_module(module, target)) if module else []
        return known[digest.source]

    def is_declared_in(program: list[Digest]) -> bool:
        likely = (part for part in program if part.may_declare(target.name))
        return any(each.role == "declaration" for part in likely for each in occurrences(part))

    installed = cache(workspace.is_installed)
    programs = all_programs(workspace)
    own = [digest_of(module) for module in snapshot.program.modules]
    if target.kind == "macro":
        own, programs = own[:1], [program[:1] for program in programs]
    members: dict[Source, Digest] = {}
    shared: set[Source] = set()
    joining = [own]
    while joining:
        for part in (each for program in joining for each in program if each.source not in members):
            members[part.source] = part
            # That two programs use one library module does not make their own names the same.
            shared.update(
                each.span.source
                for each in occurrences(part)
                if each.role == "declaration" or not installed(each.span.source)
            )
        waiting, programs, joining = programs, [], []
        for program in waiting:
            if all(shared.isdisjoint(part.sources) for part in program):
                programs.append(program)
            elif is_declared_in(program):
                joining.append(program)
    found = {each.span: each for part in members.values() for each in occurrences(part)}
    return Usage(target, list(found.values()), list(members.values()))


def definitions(workspace: Workspace, snapshot: Snapshot, offset: int) -> list[Span]:
    if link := link_at(snapshot.program, offset):
        return [workspace.loader.source(link.path).span(0, 0)]
    target = target_at(snapshot.program, offset)
    if target is None:
        return []
    modules = snapshot.program.modules[: 1 if target.kind in ("local", "macro") else None]
    if target.kind == "global" and (symbol := snapshot.program.globals.get(target.name)):
        if symbol.declaration:
            return [symbol.declaration.span]
        if has_main(snapshot.module):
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
    target = target_at(snapshot.program, offset)
    found = in_module(snapshot.module, target) if target else ()
    return [each for each in found if each.span.source is snapshot.source]
