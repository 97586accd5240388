"""Tells apart the fields that have one name in several records, by the inferred types.

A field is identified by the span of its name in its record's declaration. An occurrence's *owners*
are the fields that it may mean. They are None if that is not known, as in a procedure that no run
calls, or where the value may be any record.
"""

from __future__ import annotations

from dataclasses import replace

from icon_ls.features.names import Occurrence, occurrences_in
from icon_ls.features.usage import NameUsage
from icon_ls.workspace.program_index import ProgramFiles
from icon_ls.workspace.workspace import Workspace
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

Owners = frozenset[Span] | None

_MOST_PROGRAMS = 20
"""A field that more programs share is not told apart, since each would have to be inferred."""


def records_of(inferred: ProgramTypes, procedure: tree.Procedure, expr: tree.Expr) -> list[str]:
    """The records that an expression may produce. The list is empty if they are not known."""
    scope = inferred.program.procedures.get(procedure.name.name)
    result = inferred.result(scope, expr) if scope else None
    return (inferred.records(result.full_types) if result else None) or []


def owners_in(
    inferred: ProgramTypes | None, occurrences: list[Occurrence], name: str
) -> dict[Span, Owners]:
    """The owners of some occurrences in one program."""
    found: dict[Span, Owners] = {}
    for each in occurrences:
        # The occurrences that come from one macro or included file may share a span.
        _add(found, each.span, _owners(inferred, each, name))
    return found


def _owners(inferred: ProgramTypes | None, occurrence: Occurrence, name: str) -> Owners:
    if occurrence.role == "declaration":
        return frozenset({occurrence.span})
    procedure, base = occurrence.declaration, occurrence.base
    if not (inferred and base and isinstance(procedure, tree.Procedure)):
        return None
    records = [inferred.program.records[each] for each in records_of(inferred, procedure, base)]
    return frozenset(f.span for each in records for f in each.fields if f.name == name) or None


def _add(found: dict[Span, Owners], span: Span, owners: Owners) -> None:
    known = found.get(span, owners)
    found[span] = known | owners if known and owners else None


def sharing_an_owner(
    occurrences: list[Occurrence], owners: dict[Span, Owners], cursor: Span
) -> list[Occurrence]:
    """Leave out the occurrences that are certain to mean another field than the cursor's."""
    wanted = owners.get(cursor)
    if not wanted:
        return occurrences
    return [each for each in occurrences if wanted & (owners.get(each.span) or wanted)]


def for_references(workspace: Workspace, found: NameUsage) -> NameUsage:
    """Narrow a field's usage to the occurrences that may mean the same field in some program."""
    if not _can_narrow(found):
        return found
    owners: dict[Span, Owners] = {}
    for program in found.programs:
        for span, each in _owners_in_program(workspace, found, program).items():
            _add(owners, span, each)
    kept = sharing_an_owner(found.occurrences, owners, found.target.span)
    return replace(found, occurrences=kept)


def for_rename(workspace: Workspace, found: NameUsage) -> NameUsage:
    """Narrow a field's usage to the occurrences that must be renamed with the cursor's.

    Fields that share an occurrence stay together. Nothing is left out unless the owners of every
    occurrence are known, and are the same in each program.
    """
    if not _can_narrow(found) or _has_unparsed_text(workspace, found):
        return found
    owners: dict[Span, frozenset[Span]] = {}
    for program in (*found.programs, *found.non_declaring):
        for span, each in _owners_in_program(workspace, found, program).items():
            if not each or owners.setdefault(span, each) != each:
                return found
    if any(
        span not in owners for span in (found.target.span, *(e.span for e in found.occurrences))
    ):
        return found
    together, groups = owners[found.target.span], set(owners.values())
    while linked := {each for each in groups if each & together}:
        together = together.union(*linked)
        groups -= linked
    return replace(found, occurrences=[e for e in found.occurrences if owners[e.span] & together])


def _can_narrow(found: NameUsage) -> bool:
    is_ambiguous = found.target.kind == "field" and len(found.declarations) > 1
    return is_ambiguous and len(found.programs) + len(found.non_declaring) <= _MOST_PROGRAMS


def _has_unparsed_text(workspace: Workspace, found: NameUsage) -> bool:
    """Whether text with an error, or that `$ifdef` leaves out, may pass records elsewhere."""
    own = (each.source for each in found.members if not workspace.is_installed(each.source))
    return any(each.problems or each.directives.skipped for each in map(workspace.module, own))


def _owners_in_program(
    workspace: Workspace, found: NameUsage, program: ProgramFiles
) -> dict[Span, Owners]:
    inferred = found.index.types(program)
    name = found.target.name
    if inferred:
        modules = list(inferred.program.modules)
    else:
        modules = [workspace.module(each.source) for each in program.modules if each.mentions(name)]
    occurrences = [each for module in modules for each in occurrences_in(module, found.target)]
    return owners_in(inferred, occurrences, name)
