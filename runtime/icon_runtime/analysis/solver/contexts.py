"""Which procedures are analysed apart for each call site.

With one summary for `procedure same(x); return x; end`, every caller would get back the types of
all the others. So a small procedure that passes values on is analysed once for each call.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

from icon_runtime.analysis.structure.passing import origins, targets
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree

_SMALL = 120
"""The most nodes in a procedure that is analysed for each call site."""
_BUDGET = 600
"""The most nodes in all the instances of one procedure. Further calls share an instance."""
_DEPTH = 2
"""How many callers tell two contexts apart."""
_NUMBERED = (*tree.CALLS, tree.ListLiteral, tree.Create, tree.Section)
_COMBINING = ("|||", "++", "--", "**")
_PASSING = (*_NUMBERED, tree.Name, tree.Field, tree.Subscript)

CallSite = tuple[str, int]
"""A procedure's name, and the `ordinal` of a call in it."""


class Instance(NamedTuple):
    """A procedure in one calling context."""

    name: str
    callers: tuple[CallSite, ...] = ()


class _Outline(NamedTuple):
    most_instances: int
    ordinals: dict[tree.Node, int]


_outlines: WeakKeyDictionary[Scope, _Outline] = WeakKeyDictionary()


def _outline(scope: Scope) -> _Outline:
    if (found := _outlines.get(scope)) is None:
        nodes = list(tree.walk(scope.procedure))
        numbered = [each for each in nodes if isinstance(each, _NUMBERED) or _combines(each)]
        is_worth_it = len(nodes) <= _SMALL and any(_passes_values(scope, nodes))
        found = _outlines[scope] = _Outline(
            _BUDGET // len(nodes) if is_worth_it else 0, {n: i for i, n in enumerate(numbered)}
        )
    return found


def _combines(node: tree.Node) -> bool:
    return isinstance(node, tree.Binary | tree.Augmented) and node.op in _COMBINING


def _passes_values(scope: Scope, nodes: list[tree.Node]) -> Iterator[bool]:
    """For each result and store, whether its types may depend on the call."""
    has_parameters = bool(scope.procedure.parameters)
    for node in nodes:
        if isinstance(node, tree.Return | tree.Suspend):
            for each in origins(node.value):
                selects = isinstance(each, tree.Unary) and each.op in "!?.@"
                yield selects or _combines(each) or isinstance(each, _PASSING)
        elif isinstance(node, tree.Name):
            yield has_parameters and node.name in FUNCTIONS and bool(FUNCTIONS[node.name].stores)
        elif has_parameters:
            yield from (not isinstance(each, tree.Name | tree.Keyword) for each in targets(node))


def ordinal(scope: Scope, node: tree.Node) -> int:
    """The number of a node among those of its procedure that call or allocate.

    Unlike the node itself, it stays the same after most edits of that procedure.
    """
    return _outline(scope).ordinals[node]


class Contexts:
    """Chooses the instance for each call."""

    def __init__(self) -> None:
        self._chosen: dict[Instance, Instance] = {}
        self._counts: Counter[str] = Counter()

    def instance(self, callee: Scope, caller: Instance, call: int) -> Instance:
        """The instance that is called by the call with that ordinal."""
        name = callee.procedure.name.name
        if name == caller.name:
            return caller
        wanted = Instance(name, ((caller.name, call), *caller.callers)[:_DEPTH])
        if (chosen := self._chosen.get(wanted)) is None:
            self._counts[name] += 1
            has_room = self._counts[name] <= _outline(callee).most_instances
            chosen = self._chosen[wanted] = wanted if has_room else Instance(name)
        return chosen
