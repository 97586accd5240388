"""Rename. It is refused if it could change a program's meaning."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.features import fields
from icon_ls.features.names import NameTarget, declares, is_identifier, occurrences_in, target_at
from icon_ls.features.rename_hazards import hazards
from icon_ls.features.usage import NameUsage, usage
from icon_ls.text.as_written import lex_range
from icon_ls.workspace.snapshots import FileSnapshot
from icon_ls.workspace.workspace import Workspace
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.program.scopes import declared_names
from icon_runtime.syntax import tree
from icon_runtime.syntax.preprocessor import PREDEFINED
from icon_runtime.syntax.source import Span
from icon_runtime.syntax.tokens import RESERVED


class CannotRename(Exception):
    """The rename is refused. The message is shown to the user."""


def prepare(workspace: Workspace, snapshot: FileSnapshot, offset: int) -> NameUsage:
    """Find the occurrences of the name at a cursor, or raise `CannotRename`."""
    target = target_at(snapshot.program, snapshot.module, offset)
    if target is None:
        raise CannotRename("there is no name here to rename")
    found, name = fields.for_rename(workspace, usage(workspace, snapshot, target)), target.name
    if not found.declarations and found.target.kind != "local":
        if target.kind == "global" and name in FUNCTIONS:
            raise CannotRename(f"`{name}` is a built-in function")
        raise CannotRename(f"`{name}` is not declared in any source of this program")
    if name == "main" and found.target.kind == "global":
        raise CannotRename("`main` is where the program starts")
    for source in {each.span.source for each in found.occurrences}:
        if workspace.is_installed(source):
            raise CannotRename(f"`{name}` is in {source.name}, which is in an installed library")
    for each in found.occurrences:
        if each.span.text != name:
            raise CannotRename(
                f"`{name}` is in the definition of `{each.span.text}`; change that first"
            )
    if hidden := next(_in_skipped_text(workspace, found), None):
        place = f"line {hidden.line} of {hidden.source.name}"
        raise CannotRename(f"`{name}` is also at {place}, which `$ifdef` leaves out")
    if hazard := next(hazards(workspace, found), None):
        raise CannotRename(hazard)
    return found


def _in_skipped_text(workspace: Workspace, found: NameUsage) -> Iterator[Span]:
    """The name's occurrences in text that `$ifdef` skips, which is not parsed or resolved."""
    target = found.target
    around = target.procedure and target.procedure.span
    for member in found.members:
        if member.mentions(target.name) and not workspace.is_installed(member.source):
            for skipped in workspace.module(member.source).directives.skipped:
                if not around or around.touches(skipped.source, skipped.start):
                    tokens = lex_range(skipped.source, skipped.start, skipped.end).tokens
                    yield from (each.span for each in tokens if each.text == target.name)


def rename(workspace: Workspace, snapshot: FileSnapshot, offset: int, new_name: str) -> list[Span]:
    """The spans to replace with the new name."""
    found = prepare(workspace, snapshot, offset)
    if not is_identifier(new_name):
        raise CannotRename(f"`{new_name}` is not an identifier")
    if new_name in RESERVED:
        raise CannotRename(f"`{new_name}` is a reserved word")
    if new_name == found.target.name:
        return []
    concerned = {e.source: e for each in found.programs + found.non_declaring for e in each.modules}
    modules = [workspace.module(e.source) for e in concerned.values() if e.mentions(new_name)]
    if clash := next(_clashes(found, new_name, modules), None):
        raise CannotRename(f"`{new_name}` {clash}")
    return [each.span for each in found.occurrences]


def _clashes(found: NameUsage, new: str, modules: list[tree.Module]) -> Iterator[str]:
    """The reasons why the new name cannot be used, each worded to follow that name.

    `modules` are the modules of the affected programs whose text contains the new name.
    """
    target = found.target
    if new in PREDEFINED:
        yield "is defined by the preprocessor"
    for module in modules:
        defines = any(each.name == new for each in module.directives.definitions)
        if defines and any(occurrences_in(module, target)):
            yield f"is defined by the preprocessor in {module.source.name}"
    match target.kind:
        case "local":
            yield from _local_clashes(target, new, modules)
        case "global":
            yield from _global_clashes(found, new, modules)
        case "field":
            for each in found.declarations:
                record = each.declaration
                if isinstance(record, tree.Record) and any(f.name == new for f in record.fields):
                    yield f"is already a field of `{record.name.name}`"
        case "macro":
            for source in {each.span.source for each in found.occurrences}:
                if any(t.text == new for t in lex_range(source, 0, len(source.text)).tokens):
                    yield f"is already used in {source.name}"


def _local_clashes(target: NameTarget, new: str, modules: list[tree.Module]) -> Iterator[str]:
    procedure = target.procedure
    assert procedure
    if new in procedure.uses or declares(procedure, new):
        yield f"is already used in `{procedure.name.name}`"
    declared = (name.name for module in modules for name, _, _ in declared_names(module))
    if not declares(procedure, target.name) and (new in FUNCTIONS or new in declared):
        yield f"is global, and `{target.name}` is not declared local"


def _global_clashes(found: NameUsage, new: str, modules: list[tree.Module]) -> Iterator[str]:
    if new in FUNCTIONS:
        yield "is a built-in function"
    users = {each.declaration for each in found.occurrences if each.role != "declaration"}
    for module in modules:
        if any(name.name == new for name, _, _ in declared_names(module)):
            yield f"is already declared in {module.source.name}"
    for module in modules:
        for procedure in module.declarations:
            if not isinstance(procedure, tree.Procedure):
                continue
            # Either the local would hide the global, or the global would capture the local.
            if procedure in users if declares(procedure, new) else new in procedure.uses:
                yield f"is a local variable of `{procedure.name.name}` in {module.source.name}"
