"""What a procedure's text alone says about the variables that it can change."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from icon_runtime.analysis.structure.passing import origins, targets
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree

_REFLECTIVE = frozenset({":=", "<-", ":=:", "<->", "variable"})
"""A program that holds one of these strings may invoke it, and so assign to an argument."""
EVERY_NAME = "*"
"""Stands among names for a variable that `variable(s)` chooses."""


@dataclass
class EffectSummary:
    """Keywords are named with their ampersand."""

    assigned: set[str] = field(default_factory=set)
    initialized: set[str] = field(default_factory=set)
    """Those of them that get a value by an assignment that, unlike `+:=`, needs no earlier one."""
    handed_out: set[str] = field(default_factory=set)
    """The variables that may be a result of the procedure, or of a co-expression in it."""
    assigns_results: bool = False
    """Whether it assigns to the result of a call or an activation."""
    reflective: bool = False
    captures: bool = False
    broken: bool = False


def _names(expr: tree.Expr) -> Iterator[str | None]:
    """The names of the variables that it may produce, with None for one that is handed out."""
    for origin in origins(expr):
        match origin:
            case tree.Name():
                yield origin.name
            case tree.Keyword():
                yield "&" + origin.name
            case tree.Call(callee=tree.Name(name="variable"), arguments=(argument, *_)):
                yield argument.value if isinstance(argument, tree.StringLiteral) else EVERY_NAME
            case tree.Call() | tree.Apply() | tree.BraceCall() | tree.Unary(op="@"):
                yield None
            case tree.Binary(op="@"):
                yield None


_surveys: WeakKeyDictionary[Scope, EffectSummary] = WeakKeyDictionary()


def effects_of(scope: Scope) -> EffectSummary:
    if scope not in _surveys:
        _surveys[scope] = effects_in_tree(scope.procedure)
    return _surveys[scope]


def effects_in_tree(root: tree.Node) -> EffectSummary:
    found = EffectSummary()
    pending = [root]
    while pending:
        node = pending.pop()
        if type(node) is tree.Name:
            continue
        pending += tree.child_list(node)
        if type(node) in _OF_NOTE:
            _note(node, found)
    return found


_OF_NOTE = {tree.Assignment, tree.Augmented, tree.Return, tree.Suspend, tree.Create, tree.Capture}
_OF_NOTE |= {tree.StringLiteral, tree.Broken}


def _note(node: tree.Node, found: EffectSummary) -> None:
    match node:
        case tree.StringLiteral():
            found.reflective |= node.value in _REFLECTIVE
        case tree.Return(value=result) | tree.Suspend(value=result) | tree.Create(body=result):
            found.handed_out.update(filter(None, _names(result)))
        case tree.Capture():
            found.captures = found.assigns_results = True
            found.handed_out.update(filter(None, _names(node.body)))
        case tree.Broken():
            found.broken = True
        case _:
            for target in targets(node):
                for name in _names(target):
                    if name:
                        found.assigned.add(name)
                        if isinstance(node, tree.Assignment):
                            found.initialized.add(name)
                    else:
                        found.assigns_results = True
