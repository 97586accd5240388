"""The callers and the callees of a procedure: by name, and through values of inferred type."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from icon_ls.features.names import NameTarget, declares, roles, target_at
from icon_ls.features.usage import usage
from icon_ls.workspace.snapshots import FileSnapshot
from icon_ls.workspace.workspace import Workspace
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

Calls = dict[tree.Procedure, list[Span]]
"""For each caller or callee, the spans of the calls."""


def procedure_named_at(snapshot: FileSnapshot, offset: int) -> tree.Procedure | None:
    target = target_at(snapshot.program, snapshot.module, offset)
    scope = (
        snapshot.program.procedures.get(target.name) if target and target.kind == "global" else None
    )
    return scope.procedure if scope else None


def incoming(workspace: Workspace, snapshot: FileSnapshot, procedure: tree.Procedure) -> Calls:
    calls: Calls = defaultdict(list)
    name = procedure.name.name
    found = usage(workspace, snapshot, NameTarget("global", name, procedure.name.span))
    for each in found.occurrences:
        if each.role == "call" and isinstance(each.declaration, tree.Procedure):
            calls[each.declaration].append(each.span)
    as_value = {each.span.source for each in found.occurrences if each.role in ("read", "write")}
    for program in found.programs:
        # Other programs are inferred only if they use the procedure as a value.
        sources = (source for module in program.modules for source in module.sources)
        if program is not found.index.own and as_value.isdisjoint(sources):
            continue
        if inferred := found.index.types(program):
            for scope in inferred.called():
                workspace.checkpoint()
                for callee, span in _calls_of_values(inferred, scope):
                    if callee == name:
                        calls[scope.procedure].append(span)
    return _in_order(calls)


def outgoing(workspace: Workspace, snapshot: FileSnapshot, procedure: tree.Procedure) -> Calls:
    calls: Calls = defaultdict(list)
    procedures = snapshot.program.procedures
    for node, occurrence in roles(procedure):
        if occurrence.role == "call" and isinstance(node, tree.Name):
            callee = procedures.get(node.name)
            if callee and not declares(procedure, node.name):
                calls[callee.procedure].append(node.span)
    scope = procedures.get(procedure.name.name)
    if scope and scope.procedure is procedure and (inferred := workspace.types(snapshot)):
        for name, span in _calls_of_values(inferred, scope):
            calls[procedures[name].procedure].append(span)
    return _in_order(calls)


def _calls_of_values(inferred: ProgramTypes, scope: Scope) -> Iterator[tuple[str, Span]]:
    """Each procedure that a computed callee may be, with the callee's span.

    A callee that may be any procedure is left out.
    """
    facts = inferred.facts(scope)
    results = facts.results if facts else {}
    for call in results:
        if isinstance(call, tree.CALLS) and (result := results.get(callee := call.callee)):
            for name in inferred.callees(result.full_types) or ():
                if name in inferred.program.procedures:
                    yield name, callee.field.span if isinstance(callee, tree.Field) else callee.span


def _in_order(calls: Calls) -> Calls:
    """Sort each list of calls, and remove those that were found twice."""
    return {
        procedure: sorted(set(spans), key=lambda span: (span.start, span.end))
        for procedure, spans in calls.items()
    }
