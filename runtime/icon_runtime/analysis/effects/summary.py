"""The one traversal that adds up the effects of a tree's nodes, and its cached results."""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

from icon_runtime.analysis.effects import may
from icon_runtime.analysis.effects.model import EffectContext, Effects, SolvedProgram
from icon_runtime.analysis.effects.nodes import OWN_EFFECTS, NodeEffects
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree


class EffectSummary(NamedTuple):
    """The effects of a tree."""

    total: Effects
    flags: dict[tree.Node, int]
    """The bits from `may` of each node, including those of the nodes below it."""


def summarize(root: tree.Node, context: EffectContext) -> EffectSummary:
    """Find each node's own effects from the root down, then join them from the leaves up."""
    parents: dict[tree.Node, tree.Node] = {}
    flags: dict[tree.Node, int] = {}
    hidden: dict[tree.Node, int] = {}  # For a node, the bits that its parent does not take from it.
    own = NodeEffects(context, parents)
    pending = [(root, False)]
    while pending:
        node, in_scan = pending.pop()
        kind = type(node)
        own.in_scan = in_scan
        flags[node] = rule(own, node) if (rule := OWN_EFFECTS.get(kind)) else 0
        if kind in _LEAVES:
            continue
        children = tree.child_list(node)
        for child in children:
            parents[child] = node
        if kind is tree.Scan or (isinstance(node, tree.Augmented) and node.op == "?"):
            hidden[children[-1]] = may.SCAN
            pending.append((children.pop(), True))
        elif kind is tree.Create or kind is tree.Capture:
            hidden[children[0]] = may.IMMEDIATE
        for child in children:
            pending.append((child, in_scan))
    for child, parent in reversed(parents.items()):
        if below := flags[child]:
            flags[parent] |= below & ~hidden[child] if child in hidden else below
    own.found.flags = flags[root]
    return EffectSummary(own.found, flags)


_LEAVES = {tree.Name, tree.NumberLiteral, tree.StringLiteral, tree.Keyword, tree.Identifier}
"""The commonest nodes that have no children. Not looking for any saves time."""

_from_text: WeakKeyDictionary[tree.Procedure, Effects] = WeakKeyDictionary()
_for_compiler: WeakKeyDictionary[Scope, tuple[list[bool], EffectSummary]] = WeakKeyDictionary()
"""Each summary, with which of the procedure's globals were constant."""


def effects_in_tree(procedure: tree.Procedure) -> Effects:
    """What a procedure's text alone shows. No name is resolved, so every call is unknown."""
    if (found := _from_text.get(procedure)) is None:
        found = _from_text[procedure] = summarize(procedure, EffectContext()).total
    return found


def effects_of(scope: Scope) -> Effects:
    """`effects_in_tree` for the procedure of a scope."""
    return effects_in_tree(scope.procedure)


def resolved_effects(scope: Scope, analysis: SolvedProgram | None) -> EffectSummary:
    """A procedure's effects with its names resolved. Without an analysis, no callee is constant."""
    if analysis is None:
        return summarize(scope.procedure, EffectContext(scope.symbols))
    constant = [*map(analysis.is_constant, scope.globals.values())]
    if (found := _for_compiler.get(scope)) is None or found[0] != constant:
        context = EffectContext(scope.symbols, analysis.is_constant)
        found = _for_compiler[scope] = constant, summarize(scope.procedure, context)
    return found[1]
