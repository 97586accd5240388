"""The callers and the callees of a procedure."""

from __future__ import annotations

from collections import defaultdict

from icon_ls.features.names import NameTarget, declares, roles, target_at
from icon_ls.features.references import usage
from icon_ls.workspace.snapshots import FileSnapshot
from icon_ls.workspace.workspace import Workspace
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
    target = NameTarget("global", procedure.name.name, procedure.name.span)
    for span, role, caller in usage(workspace, snapshot, target).occurrences:
        if role == "call" and isinstance(caller, tree.Procedure):
            calls[caller].append(span)
    return calls


def outgoing(snapshot: FileSnapshot, procedure: tree.Procedure) -> Calls:
    calls: Calls = defaultdict(list)
    for node, occurrence in roles(procedure):
        if occurrence.role == "call" and isinstance(node, tree.Name):
            callee = snapshot.program.procedures.get(node.name)
            if callee and not declares(procedure, node.name):
                calls[callee.procedure].append(node.span)
    return calls
