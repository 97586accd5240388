"""Which procedures are analysed apart for each call site.

With one summary for `procedure same(x); return x; end`, every caller would get back the types of
all the others. So a small procedure that passes values on is analysed once for each call.
"""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree

_SMALL = 120
"""The most nodes in a procedure that is analysed for each call site."""
_DEPTH = 2
"""How many callers tell two contexts apart."""
_ALLOCATING = (*tree.CALLS, tree.ListLiteral, tree.Create, tree.Section, tree.Broken)

CallSite = tuple[str, int]
"""A procedure's name, and the `ordinal` of a call in it."""


class Instance(NamedTuple):
    """A procedure in one calling context."""

    name: str
    callers: tuple[CallSite, ...] = ()


class _Outline(NamedTuple):
    size: int
    ordinals: dict[tree.Node, int]


_outlines: WeakKeyDictionary[Scope, _Outline] = WeakKeyDictionary()


def _outline(scope: Scope) -> _Outline:
    if (found := _outlines.get(scope)) is None:
        nodes = list(tree.walk(scope.procedure))
        numbered = (
            node
            for node in nodes
            if isinstance(node, _ALLOCATING)
            or (
                isinstance(node, tree.Binary | tree.Augmented)
                and node.op in ("|||", "++", "--", "**")
            )
        )
        found = _outlines[scope] = _Outline(len(nodes), {n: i for i, n in enumerate(numbered)})
    return found


def ordinal(scope: Scope, node: tree.Node) -> int:
    """The number of a node among those of its procedure that call or allocate.

    Unlike the node itself, it stays the same after most edits of that procedure.
    """
    return _outline(scope).ordinals[node]


def instance_for(callee: Scope, caller: Instance, call: int) -> Instance:
    """The instance that is called by the call with that ordinal."""
    name = callee.procedure.name.name
    if name == caller.name:
        return caller
    if _outline(callee).size > _SMALL or not callee.procedure.parameters:
        return Instance(name)
    return Instance(name, ((caller.name, call), *caller.callers)[:_DEPTH])
