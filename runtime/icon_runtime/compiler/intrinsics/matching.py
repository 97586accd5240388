"""Intrinsics for `tab`, `move`, `pos` and `=s`, which use or move `&pos`.

In the patterns, `old` and `new` are `&pos` before and after the move.
"""

from __future__ import annotations

import ast
from collections.abc import Callable

from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.builtins.declaration import BuiltinFunction
from icon_runtime.compiler.build.conversions import as_cset, as_integer
from icon_runtime.compiler.build.operands import operand_values
from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import INTEGER, STRING, Rvalue, Want, literal
from icon_runtime.compiler.intrinsics.interface import BuiltinCall
from icon_runtime.compiler.intrinsics.searching import (
    find_positions,
    require_member,
    require_prefix,
    run_of_members,
    subject_is_stable,
    upto_positions,
)
from icon_runtime.syntax import tree

_FusedTab = Callable[[Translator, tree.Expr, Rvalue, Want], Rvalue]
_BETWEEN = "M.subject[old - 1 : new - 1] if forward else M.subject[new - 1 : old - 1]"


def tab(t: Translator, call: BuiltinCall) -> Rvalue | None:
    if len(call.given) != 1:
        return None
    node, (argument,), want = call.node, call.given, call.want
    if _inner_search(t, node):
        return _tab_to_found(t, node, argument, want)
    new, old = _position(t, argument), t.code.spill(t.code.expr("M.pos"))
    if argument.types == INTEGER and argument.constant == 0:
        _set_pos(t, node, old, new)
        return _matched_text(t, want, "M.subject[old - 1 :]", old=old)
    return _move_to(t, node, old, new, want)


def move(t: Translator, call: BuiltinCall) -> Rvalue | None:
    if len(call.given) != 1:
        return None
    distance, old = as_integer(t, call.given[0]), t.temps.new()
    if distance.constant == 1:
        t.flow.require(t.code.expr("(old := M.pos) <= len(M.subject)", old=old))
        return _advance_one(t, call.node, old, call.want)
    new = t.temps.new()
    # The call of `to_word` never gives None. It is there to raise the error for a large integer.
    pattern = "0 < (new := (old := M.pos) + i) <= len(M.subject) + 1 or to_word(i) is None"
    t.flow.require(t.code.expr(pattern, new=new, old=old, i=distance))
    return _move_to(t, call.node, old, new, call.want)


def pos(t: Translator, call: BuiltinCall) -> Rvalue | None:
    if len(call.given) != 1:
        return None
    target = _position(t, call.given[0])
    t.flow.require(t.code.expr("M.pos == target", target=target))
    return Rvalue(target, INTEGER)


def tab_match(t: Translator, node: tree.Expr, operand: Rvalue) -> Rvalue:
    """Write the operator `=s`, which is `tab(match(s))`."""
    t.sites.at(node, "=", operand)
    if t.unit.inline:
        return _tab_prefix(t, node, operand, Want.VALUE)
    results = t.flow.call_generator(t.unit.link("operator", "=", 1), [operand])
    return Rvalue(t.flow.generate(node, results), STRING)


# Moving `&pos`


def _expected_if_stable(t: Translator, test: ast.expr) -> ast.expr:
    """Mark a test as expected to hold, if only the debugger can change `&subject`."""
    return test if t.assumptions.features.changes_subject else t.types.expect(test, True)


def _set_pos(t: Translator, node: tree.Expr, old: object, new: object) -> None:
    """Assign to `&pos`, and restore it on backtrack."""
    t.histories.begin(node, undo_only=True)
    t.code.emit("M.pos = new", new=new)
    fits = _expected_if_stable(t, t.code.expr("old <= len(M.subject)", old=old))
    checked = "M.pos = old if fits else move_back(old)"
    t.code.on_backtrack(
        t.code.statements("M.pos = old" if subject_is_stable(t) else checked, old=old, fits=fits)
    )


def _matched_text(t: Translator, want: Want, pattern: str, **given: object) -> Rvalue:
    """Return the text that was passed over. It is computed only if it is wanted."""
    return Rvalue(t.code.spill(t.code.expr(pattern, **given)), STRING) if want else literal("")


def _move_to(t: Translator, node: tree.Expr, old: object, new: object, want: Want) -> Rvalue:
    _set_pos(t, node, old, new)
    forward = t.code.expr("old <= new", old=old, new=new)
    return _matched_text(t, want, _BETWEEN, old=old, new=new, forward=forward)


def _advance_one(t: Translator, node: tree.Expr, old: object, want: Want) -> Rvalue:
    _set_pos(t, node, old, t.code.expr("old + 1", old=old))
    return _matched_text(t, want, "M.subject[old - 1]", old=old)


def _position(t: Translator, value: Rvalue) -> ast.Name:
    """Convert an argument to a positive position in `&subject`, or fail if it is out of range."""
    index = as_integer(t, value)
    if index.constant == 0:
        return t.code.spill(t.code.expr("len(M.subject) + 1"))
    target = t.temps.new()
    pattern = "i if 0 < i and i <= len(M.subject) + 1 else position(to_word(i), len(M.subject))"
    t.flow.require(
        t.code.expr("(target := found)", target=target, found=t.code.expr(pattern, i=index))
    )
    return target


# `tab` of a string analysis function


def fused_tab(t: Translator, node: tree.Call, want: Want) -> Rvalue | None:
    """Write `tab(many(c))` or the like as one operation.

    The position that is found needs no range check, and is never before `&pos`.
    """
    if not (subject_is_stable(t) and (found := _inner_search(t, node))):
        return None
    inner, function, write = found
    (argument,) = operand_values(t, *inner.arguments)
    t.sites.at(inner, function.name + "()", argument)
    result = write(t, node, argument, want)
    t.sites.at(node)
    return result


def _inner_search(
    t: Translator, node: tree.Call
) -> tuple[tree.Call, BuiltinFunction, _FusedTab] | None:
    """For `tab(many(c))` or the like, return the inner call, its function and its fused form."""
    match node.arguments:
        case [tree.Call(arguments=[_]) as inner]:
            symbol = t.assumptions.fixed_callee(inner.callee, t.scope)
            if symbol and symbol.kind == "function":
                function = FUNCTIONS[symbol.name]
                if function.intrinsic in FUSED_WITH_TAB:
                    return inner, function, FUSED_WITH_TAB[function.intrinsic]
    return None


def _tab_to_found(t: Translator, node: tree.Expr, found: Rvalue, want: Want) -> Rvalue:
    """Write the `tab` of `tab(many(c))` or the like, in a build that cannot fuse the two."""
    new, old = t.code.spill(found), t.code.spill(t.code.expr("M.pos"))
    ahead = _expected_if_stable(
        t, t.code.expr("old <= new <= len(M.subject) + 1", old=old, new=new)
    )
    checked = t.code.expr("(new := position(new, len(M.subject)))", new=new)
    t.flow.require(t.types.choose([ahead], t.code.expr("True"), checked))
    _set_pos(t, node, old, new)
    forward = _expected_if_stable(t, t.code.expr("old <= new", old=old, new=new))
    return _matched_text(t, want, _BETWEEN, old=old, new=new, forward=forward)


def _tab_any(t: Translator, node: tree.Expr, argument: Rvalue, want: Want) -> Rvalue:
    return _advance_one(t, node, require_member(t, as_cset(t, argument)), want)


def _tab_many(t: Translator, node: tree.Expr, argument: Rvalue, want: Want) -> Rvalue:
    old, end = run_of_members(t, argument)
    _set_pos(t, node, old, t.code.expr("end + 1", end=end))
    return _matched_text(t, want, "M.subject[old - 1 : end]", old=old, end=end)


def _tab_prefix(t: Translator, node: tree.Expr, argument: Rvalue, want: Want) -> Rvalue:
    text, old, new = require_prefix(t, argument)
    _set_pos(t, node, old, new)
    return text


def _tab_each(search: Callable[[Translator, tree.Expr, Rvalue], Rvalue]) -> _FusedTab:
    """Return the fused form for a search that generates positions."""

    def write(t: Translator, node: tree.Expr, argument: Rvalue, want: Want) -> Rvalue:
        old = t.code.spill(t.code.expr("M.pos"))
        new = search(t, node, argument)
        _set_pos(t, node, old, new)
        return _matched_text(t, want, "M.subject[old - 1 : new - 1]", old=old, new=new)

    return write


FUSED_WITH_TAB: dict[str, _FusedTab] = {
    "any": _tab_any,
    "many": _tab_many,
    "match": _tab_prefix,
    "upto": _tab_each(upto_positions),
    "find": _tab_each(find_positions),
}
"""The routine that writes `tab(f(x))`, by the declared `intrinsic` of `f`."""
