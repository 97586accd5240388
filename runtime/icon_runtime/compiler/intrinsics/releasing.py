"""Clears dead temporaries before `||:=`, so that the string can grow in place.

CPython extends a string without a copy only if nothing else refers to it. But `find("a", s)` leaves
`s` in a temporary, which would make each later `s ||:= x` copy the whole string. So operations
`note` the temporaries in which they keep an operand, and `release` clears those that are dead.
"""

from __future__ import annotations

import ast
from collections import defaultdict
from weakref import WeakKeyDictionary

from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import DynamicResult, Result, Rvalue
from icon_runtime.compiler.ir.ops import Code, SeqOp
from icon_runtime.syntax import tree

_MOST = 16
"""The most temporaries that one `||:=` clears, so that code grows only linearly."""
_ONE_AT_A_TIME = (tree.Alternation, tree.If, tree.Compound)
"""While one part of these runs, no other is suspended."""


class _Holders:
    """What one routine has noted so far, by the key of the variable."""

    def __init__(self, procedure: tree.Procedure) -> None:
        self.parents: dict[tree.Node, tree.Node] = {}
        self.appended: set[str] = set()
        for node in tree.walk(procedure):
            self.parents.update(dict.fromkeys(tree.child_list(node), node))
            match node:
                case (
                    tree.Augmented(op="||", target=target)
                    | tree.Assignment(target=target, value=tree.Binary(op="||"))
                ):
                    self.appended.add(_key(target))
        self.appended.discard("")
        self.temporaries: dict[str, list[tuple[tree.Node, Code]]] = defaultdict(list)
        """Each operand that is held, and the code that clears its temporary."""
        self.appends: dict[str, list[tuple[tree.Node, SeqOp]]] = defaultdict(list)
        """Each append, and the placeholder for its clearing code."""

    def is_dead(self, operand: tree.Node, append: tree.Node) -> bool:
        """Whether the operation on `operand` can neither be resumed nor used after `append`."""
        towards_append: dict[tree.Node, tree.Node] = {append: append}
        while parent := self.parents.get(append):
            towards_append[parent], append = append, parent
        child = operand
        while parent := self.parents.get(child):
            if _is_bounded(child, parent) and child not in towards_append:
                return True
            if other := towards_append.get(parent):
                # The left side of `&` runs, or is resumed, only when the right side has failed.
                earlier = isinstance(parent, tree.Conjunction) and other is parent.left
                return other is not child and (earlier or isinstance(parent, _ONE_AT_A_TIME))
            child = parent
        return False


_HOLDERS: WeakKeyDictionary[Translator, _Holders] = WeakKeyDictionary()


def _key(node: tree.Expr) -> str:
    """A name that is equal for expressions that are likely to be one variable, or else ""."""
    match node:
        case tree.Name(name=name):
            return name
        case tree.Field(field=field):
            return "." + field.name
        case tree.Subscript(base=base):
            return _key(base) + "[]"
        case tree.Unary(op="\\", operand=operand):
            return _key(operand)
    return ""


def _is_bounded(child: tree.Node, parent: tree.Node) -> bool:
    """Whether `parent` takes one result of `child` at most, and drops it."""
    match parent:
        case tree.Procedure() | tree.While() | tree.Until() | tree.Repeat() | tree.Not():
            return True
        case tree.Compound(items=items):
            return child is not items[-1]
        case tree.If(condition=condition):
            return child is condition
        case tree.Every(body=body) | tree.Suspend(body=body):
            return child is body
    return False


def _holders(t: Translator, variable: tree.Expr) -> _Holders | None:
    """The routine's notes, if it appends to this variable."""
    if not t.unit.inline:
        return None
    if t not in _HOLDERS:
        _HOLDERS[t] = _Holders(t.scope.procedure)
    return _HOLDERS[t] if _key(variable) in _HOLDERS[t].appended else None


def note(t: Translator, operand: tree.Expr, *copies: Result | ast.expr) -> None:
    """Record that some of `copies` may be temporaries that keep the value of an operand."""
    names = {
        name.id: name
        for copy in copies
        for name in [copy.expr if isinstance(copy, (Rvalue, DynamicResult)) else copy]
        if isinstance(name, ast.Name) and name.id in t.temps
    }
    if names and (holders := _holders(t, operand)):
        key = _key(operand)
        for name in names.values():
            clear = t.code.statements("x = None", x=name)
            holders.temporaries[key].append((operand, clear))
            for append, placeholder in holders.appends[key][-_MOST:]:
                if len(placeholder.body) < _MOST and holders.is_dead(operand, append):
                    placeholder.body += clear


def release(t: Translator, append: tree.Assignment | tree.Augmented) -> None:
    """Clear the dead temporaries that may hold the target's string, even those noted later."""
    if holders := _holders(t, append.target):
        key, placeholder = _key(append.target), t.code.placeholder()
        holders.appends[key].append((append, placeholder))
        for operand, clear in holders.temporaries[key][-_MOST:]:
            if holders.is_dead(operand, append):
                placeholder.body += clear
