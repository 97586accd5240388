"""Definitions, references and highlights. A field follows its record, where that is known."""

from __future__ import annotations

from collections.abc import Callable

from icon_ls.features import fields
from icon_ls.features.links import link_at
from icon_ls.features.names import Occurrence, occurrences_in, target_at
from icon_ls.features.usage import usage
from icon_ls.workspace.snapshots import FileSnapshot
from icon_ls.workspace.workspace import Workspace
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.program.loader import real_path
from icon_runtime.syntax.source import Source, Span


def definitions(workspace: Workspace, snapshot: FileSnapshot, offset: int) -> list[Span]:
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
    found = [each for module in modules for each in occurrences_in(module, target)]
    if declared := [each.span for each in found if each.role == "declaration"]:
        if target.kind == "macro":
            # After `$undef`, a name can be defined again.
            earlier = [s for s in declared if s.source is not snapshot.source or s.start <= offset]
            return earlier[-1:] or declared
        if target.kind == "field" and len(declared) > 1:
            here = [each for each in found if each.span == target.span]
            inferred = workspace.types(snapshot) if any(each.base for each in here) else None
            if owners := fields.owners_in(inferred, here, target.name).get(target.span):
                return [each for each in declared if each in owners]
        return declared
    wider = usage(workspace, snapshot, target)
    if wider.declarations or target.kind != "local":
        return [each.span for each in wider.declarations]
    # An undeclared local's definition is its first assignment, or else its first use.
    return [next((each for each in found if each.role == "write"), found[0]).span]


def references(workspace: Workspace, snapshot: FileSnapshot, offset: int) -> list[Occurrence]:
    target = target_at(snapshot.program, snapshot.module, offset)
    if target is None:
        return []
    return fields.for_references(workspace, usage(workspace, snapshot, target)).occurrences


def highlights(
    snapshot: FileSnapshot, offset: int, types: Callable[[], ProgramTypes | None]
) -> list[Occurrence]:
    """`types` is called only for a field that several records have."""
    target = target_at(snapshot.program, snapshot.module, offset)
    if target is None:
        return []
    found = occurrences_in(snapshot.module, target)
    here = [each for each in found if each.span.source is snapshot.source]
    declared = (each.name for record in snapshot.program.records.values() for each in record.fields)
    if target.kind == "field" and list(declared).count(target.name) > 1:
        owners = fields.owners_in(types(), here, target.name)
        return fields.sharing_an_owner(here, owners, target.span)
    return here
