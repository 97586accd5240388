"""Intrinsics for the string analysis functions: `any`, `many`, `match`, `upto` and `find`.

Each has a form for `&subject`, as in `upto(c)`, and one for a given string, as in `upto(c, s)` and
`upto(c, s, i)`. A *position* counts from 1, as in Icon, and an *offset* from 0.
"""

from __future__ import annotations

import ast
from collections.abc import Callable
from typing import NamedTuple

from icon_runtime.compiler.build.conversions import as_cset, as_string
from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import INTEGER, Rvalue, literal
from icon_runtime.compiler.intrinsics import releasing
from icon_runtime.compiler.intrinsics.interface import BuiltinCall
from icon_runtime.compiler.ir.ops import IfOp, JumpOp
from icon_runtime.syntax import tree

_MASK_SEARCH = (
    "sought.mask.find(bit, start) if sought.subject is subject else "
    "sought.find(subject, bit, start)"
)
"""The offset of the next member (`bit` is "1") or non-member ("0") of a cset: see `Cset`."""


class _Region(NamedTuple):
    """The string to analyse."""

    subject: ast.expr
    start: ast.Name
    """A temporary that holds the offset at which to start."""


def subject_is_stable(t: Translator) -> bool:
    """Whether `&subject` is sure to be unchanged when a scanning function is resumed."""
    return t.unit.fuse and not t.assumptions.features.changes_subject


def any_(t: Translator, call: BuiltinCall) -> Rvalue | None:
    if len(call.given) == 1:
        at = require_member(t, as_cset(t, call.given[0]))
        return Rvalue(t.code.expr("at + 1", at=at), INTEGER)
    test = "start < len(subject) and subject[start] in sought.text"
    return _test_in_string(t, call, as_cset, test, "start + 2")


def many(t: Translator, call: BuiltinCall) -> Rvalue | None:
    if len(call.given) == 1:
        _, end = run_of_members(t, call.given[0])
        return Rvalue(t.code.expr("end + 1", end=end), INTEGER)
    return _test_in_string(t, call, as_cset, f"(end := {_MASK_SEARCH}) > start", "end + 1")


def match(t: Translator, call: BuiltinCall) -> Rvalue | None:
    if len(call.given) == 1:
        _, _, after = require_prefix(t, call.given[0])
        return Rvalue(after, INTEGER)
    test = "subject.startswith(sought, start)"
    return _test_in_string(t, call, as_string, test, "start + len(sought) + 1")


def upto(t: Translator, call: BuiltinCall) -> Rvalue | None:
    if len(call.given) not in (1, 2, 3):
        return None
    return upto_positions(t, call.node, call.given[0], _given_region(t, call))


def find(t: Translator, call: BuiltinCall) -> Rvalue | None:
    if len(call.given) not in (1, 2, 3):
        return None
    return find_positions(t, call.node, call.given[0], _given_region(t, call))


# Tests at `&pos`


def _next_character(t: Translator, test: str, wanted: object) -> ast.Name:
    """Fail unless there is a character at `&pos` and it passes `test`, in which it is `c`.

    Returns a temporary that holds `&pos`.
    """
    at = t.temps.new()
    character = t.code.expr("M.subject[at - 1]", at=at)
    holds = t.code.expr(test, c=character, wanted=wanted)
    t.flow.require(t.code.expr("(at := M.pos) <= len(M.subject) and holds", at=at, holds=holds))
    return at


def require_member(t: Translator, cset: Rvalue) -> ast.Name:
    """Fail unless the character at `&pos` is in a cset. Returns a temporary that holds `&pos`."""
    known = t.unit.constant_value(cset)
    return _next_character(t, "c in wanted", known.text if known else t.code.expr("x.text", x=cset))


def require_prefix(t: Translator, argument: Rvalue) -> tuple[Rvalue, ast.Name, ast.expr]:
    """Fail unless a string occurs at `&pos`. Returns the string, `&pos`, and where it ends."""
    text = t.vars.snapshot(as_string(t, argument))
    if len(text.constant or "") == 1:
        at = _next_character(t, "c == wanted", text)
    else:
        at = t.temps.new()
        t.flow.require(
            t.code.expr("M.subject.startswith(text, (at := M.pos) - 1)", text=text, at=at)
        )
    size = len(text.constant) if text.constant else t.code.expr("len(text)", text=text)
    return text, at, t.code.expr("at + size", at=at, size=size)


def run_of_members(t: Translator, argument: Rvalue) -> tuple[ast.Name, ast.Name]:
    """Fail unless a run of a cset's members starts at `&pos`. Returns `&pos` and the end offset."""
    at, end = t.temps.new(), t.temps.new()
    given = {"sought": as_cset(t, argument), "subject": t.code.expr("M.subject"), "bit": "0"}
    t.code.emit("at = M.pos", at=at)
    found = t.code.expr(_MASK_SEARCH, start=t.code.expr("at - 1", at=at), **given)
    t.flow.require(t.code.expr("(end := found) >= at", end=end, found=found, at=at))
    return at, end


# Searches


def upto_positions(
    t: Translator, node: tree.Expr, argument: Rvalue, region: _Region | None = None
) -> Rvalue:
    """Generate the positions of a cset's members in a region, or else in `&subject`."""
    cset = as_cset(t, argument)
    if (known := t.unit.constant_value(cset)) and len(known.text) == 1:
        return find_positions(t, node, literal(known.text), region)
    return _search(t, node, _MASK_SEARCH, cset, region)


def find_positions(
    t: Translator, node: tree.Expr, argument: Rvalue, region: _Region | None = None
) -> Rvalue:
    """Generate the positions of a string in a region, or else in `&subject`."""
    sought = t.vars.snapshot(as_string(t, argument))
    if isinstance(node, tree.Call) and node.arguments:
        releasing.note(t, node.arguments[0], sought)
    return _search(t, node, "subject.find(sought, start)", sought, region)


def _search(
    t: Translator, node: tree.Expr, step: str, sought: Rvalue, region: _Region | None
) -> Rvalue:
    """Write a search loop. The pattern `step` gives the next offset from `start` on, or -1."""
    subject, at = region or (
        t.code.expr("M.subject")
        if subject_is_stable(t)
        else t.code.spill(t.code.expr("M.subject")),
        t.code.spill(t.code.expr("M.pos - 1")),
    )
    t.histories.begin(node)
    exhausted = t.code.open_block()
    t.flow.loop()
    found = t.code.expr(step, subject=subject, start=at, sought=sought, bit="1")
    t.code.append(IfOp(t.code.expr("not (at := x + 1)", at=at, x=found), [JumpOp(exhausted)]))
    return Rvalue(at, INTEGER)


# Analysing a given string


def _given_region(t: Translator, call: BuiltinCall) -> _Region | None:
    """Convert the arguments `s` and `i`, if there are any. Fails if `i` is out of range."""
    if len(call.given) < 2:
        return None
    text, first = call.given[1], call.given[2] if len(call.given) > 2 else None
    subject, at = t.temps.new(), t.temps.new()
    releasing.note(t, call.node.arguments[1], subject)
    given = {"subject": subject, "at": at, "s": text, "i": first}
    tests = t.types.guards((text, "string"), *([(first, "integer")] if first else []))
    if first and tests is not None:
        tests.append(t.code.expr("0 < i and i <= len(s)", **given))
    fast = t.code.statements("subject = s; at = i - 1" if first else "subject = s; at = 0", **given)
    slow = t.code.statements("at = start_of(s, i); subject = at[0]; at = at[1]", **given)
    t.code.extend(t.types.branch(tests, fast, slow))
    if first:
        t.flow.require(t.code.expr("at >= 0", at=at))
    return _Region(subject, at)


def _test_in_string(
    t: Translator,
    call: BuiltinCall,
    convert: Callable[[Translator, Rvalue], Rvalue],
    test: str,
    result: str,
) -> Rvalue | None:
    """Write `f(sought, s)` or `f(sought, s, i)`, from patterns for its condition and its result."""
    if len(call.given) > 3 or not (region := _given_region(t, call)):
        return None
    sought = convert(t, call.given[0])
    releasing.note(t, call.node.arguments[0], sought)
    names = {**region._asdict(), "sought": sought, "end": t.temps.new(), "bit": "0"}
    t.flow.require(t.code.expr(test, **names))
    return Rvalue(t.code.spill(t.code.expr(result, **names)), INTEGER)
