"""String scanning: the environment, and inline forms of the functions that use it."""

from __future__ import annotations

import ast
from collections.abc import Callable

from icon_runtime.compiler.build.conversions import as_cset, as_integer, as_string
from icon_runtime.compiler.build.operands import operand_values
from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import INTEGER, STRING, Rvalue, Want, literal
from icon_runtime.compiler.ir.ops import IfOp, JumpOp
from icon_runtime.syntax import tree

_NEXT = (
    "sought.mask.find(bit, start) if sought.subject is subject else "
    "sought.find(subject, bit, start)"
)
_BETWEEN = "M.subject[old - 1 : new - 1] if forward else M.subject[new - 1 : old - 1]"
_Region = tuple[ast.expr, ast.Name]
"""A string, and a local that has the offset at which to start in it."""
_Inline = Callable[[Translator, tree.Expr, Rvalue, Want], Rvalue]


def _is_steady(t: Translator) -> bool:
    """Whether a function, when it is resumed, is sure to find the subject that it left."""
    return t.unit.fuse and not t.assumptions.features.changes_subject


def _if_steady(t: Translator, test: ast.expr) -> ast.expr:
    """A test that holds for as long as nothing, not even the debugger, changes the subject."""
    return test if t.assumptions.features.changes_subject else t.types.expect(test, True)


def _moved(t: Translator, node: tree.Expr, old: object, new: object) -> None:
    t.histories.begin(node, undo_only=True)
    t.code.emit("M.pos = new", new=new)
    fits = _if_steady(t, t.code.expr("old <= len(M.subject)", old=old))
    checked = "M.pos = old if fits else move_back(old)"
    t.code.on_backtrack(
        t.code.statements("M.pos = old" if _is_steady(t) else checked, old=old, fits=fits)
    )


def _passed(t: Translator, want: Want, pattern: str, **given: object) -> Rvalue:
    return Rvalue(t.code.spill(t.code.expr(pattern, **given)), STRING) if want else literal("")


def _move_to(t: Translator, node: tree.Expr, old: object, new: object, want: Want) -> Rvalue:
    _moved(t, node, old, new)
    forward = t.code.expr("old <= new", old=old, new=new)
    return _passed(t, want, _BETWEEN, old=old, new=new, forward=forward)


def _position(t: Translator, value: Rvalue) -> object:
    index = as_integer(t, value)
    if index.constant == 0:
        return t.code.spill(t.code.expr("len(M.subject) + 1"))
    target = t.temps.new()
    pattern = "i if 0 < i and i <= len(M.subject) + 1 else position(to_word(i), len(M.subject))"
    t.flow.require(
        t.code.expr("(target := found)", target=target, found=t.code.expr(pattern, i=index))
    )
    return target


def _tab_forward(t: Translator, node: tree.Expr, found: Rvalue, want: Want) -> Rvalue:
    """`tab(many(c))` and its like, where the two functions are kept apart."""
    new, old = t.code.spill(found), t.code.spill(t.code.expr("M.pos"))
    ahead = _if_steady(t, t.code.expr("old <= new <= len(M.subject) + 1", old=old, new=new))
    checked = t.code.expr("(new := position(new, len(M.subject)))", new=new)
    t.flow.require(t.types.choose([ahead], t.code.expr("True"), checked))
    _moved(t, node, old, new)
    forward = _if_steady(t, t.code.expr("old <= new", old=old, new=new))
    return _passed(t, want, _BETWEEN, old=old, new=new, forward=forward)


def _tab(t: Translator, node: tree.Expr, argument: Rvalue, want: Want) -> Rvalue:
    if _inner_function(t, node):
        return _tab_forward(t, node, argument, want)
    new, old = _position(t, argument), t.code.spill(t.code.expr("M.pos"))
    if argument.types == INTEGER and argument.constant == 0:
        _moved(t, node, old, new)
        return _passed(t, want, "M.subject[old - 1 :]", old=old)
    return _move_to(t, node, old, new, want)


def _move(t: Translator, node: tree.Expr, argument: Rvalue, want: Want) -> Rvalue:
    distance, old = as_integer(t, argument), t.temps.new()
    if distance.constant == 1:
        t.flow.require(t.code.expr("(old := M.pos) <= len(M.subject)", old=old))
        return _step(t, node, old, want)
    new = t.temps.new()
    pattern = "0 < (new := (old := M.pos) + i) <= len(M.subject) + 1 or to_word(i) is None"
    t.flow.require(t.code.expr(pattern, new=new, old=old, i=distance))
    return _move_to(t, node, old, new, want)


def _step(t: Translator, node: tree.Expr, old: object, want: Want) -> Rvalue:
    _moved(t, node, old, t.code.expr("old + 1", old=old))
    return _passed(t, want, "M.subject[old - 1]", old=old)


def _pos(t: Translator, node: tree.Expr, argument: Rvalue, want: Want) -> Rvalue:
    target = t.code.expr("x", x=_position(t, argument))
    t.flow.require(t.code.expr("M.pos == target", target=target))
    return Rvalue(target, INTEGER)


def _next_character(t: Translator, test: str, wanted: object) -> ast.Name:
    """Fail unless there is a next character, `c`, and it passes a test. Gives `&pos`."""
    at = t.temps.new()
    character = t.code.expr("M.subject[at - 1]", at=at)
    holds = t.code.expr(test, c=character, wanted=wanted)
    t.flow.require(t.code.expr("(at := M.pos) <= len(M.subject) and holds", at=at, holds=holds))
    return at


def _prefix(t: Translator, argument: Rvalue) -> tuple[Rvalue, ast.Name, ast.expr]:
    """Fail unless the string comes next. Gives it, `&pos`, and the position after it."""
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


def _tab_match(t: Translator, node: tree.Expr, argument: Rvalue, want: Want) -> Rvalue:
    text, old, new = _prefix(t, argument)
    _moved(t, node, old, new)
    return text


def tab_match(t: Translator, node: tree.Expr, operand: Rvalue) -> Rvalue:
    t.sites.at(node, "=", operand)
    if t.unit.inline:
        return _tab_match(t, node, operand, Want.VALUE)
    results = t.flow.call_generator(t.unit.link("operator", "=", 1), [operand])
    return Rvalue(t.flow.generate(node, results), STRING)


def _member_next(t: Translator, cset: Rvalue) -> ast.Name:
    known = t.unit.constant_value(cset)
    return _next_character(t, "c in wanted", known.text if known else t.code.expr("x.text", x=cset))


def _any(t: Translator, node: tree.Expr, argument: Rvalue, want: Want) -> Rvalue:
    return Rvalue(t.code.expr("at + 1", at=_member_next(t, as_cset(t, argument))), INTEGER)


def _tab_any(t: Translator, node: tree.Expr, argument: Rvalue, want: Want) -> Rvalue:
    return _step(t, node, _member_next(t, as_cset(t, argument)), want)


def _run(t: Translator, argument: Rvalue) -> tuple[ast.Name, ast.Name]:
    """Fail unless members come next. Gives `&pos`, and the offset of their end."""
    at, end = t.temps.new(), t.temps.new()
    given = {"sought": as_cset(t, argument), "subject": t.code.expr("M.subject"), "bit": "0"}
    t.code.emit("at = M.pos", at=at)
    found = t.code.expr(_NEXT, start=t.code.expr("at - 1", at=at), **given)
    t.flow.require(t.code.expr("(end := found) >= at", end=end, found=found, at=at))
    return at, end


def _many(t: Translator, node: tree.Expr, argument: Rvalue, want: Want) -> Rvalue:
    return Rvalue(t.code.expr("end + 1", end=_run(t, argument)[1]), INTEGER)


def _tab_many(t: Translator, node: tree.Expr, argument: Rvalue, want: Want) -> Rvalue:
    old, end = _run(t, argument)
    _moved(t, node, old, t.code.expr("end + 1", end=end))
    return _passed(t, want, "M.subject[old - 1 : end]", old=old, end=end)


def _match(t: Translator, node: tree.Expr, argument: Rvalue, want: Want) -> Rvalue:
    return Rvalue(_prefix(t, argument)[2], INTEGER)


def _search(
    t: Translator, node: tree.Expr, step: str, sought: Rvalue, region: _Region | None
) -> Rvalue:
    """`step` is the next offset found, in the subject as it was, or -1."""
    subject, at = region or (
        t.code.expr("M.subject") if _is_steady(t) else t.code.spill(t.code.expr("M.subject")),
        t.code.spill(t.code.expr("M.pos - 1")),
    )
    t.histories.begin(node)
    exhausted = t.code.open_block()
    t.flow.loop()
    found = t.code.expr(step, subject=subject, start=at, sought=sought, bit="1")
    t.code.append(IfOp(t.code.expr("not (at := x + 1)", at=at, x=found), [JumpOp(exhausted)]))
    return Rvalue(at, INTEGER)


def _upto(
    t: Translator, node: tree.Expr, argument: Rvalue, want: Want, region: _Region | None = None
) -> Rvalue:
    cset = as_cset(t, argument)
    if (known := t.unit.constant_value(cset)) and len(known.text) == 1:
        return _find(t, node, literal(known.text), want, region)
    return _search(t, node, _NEXT, cset, region)


def _find(
    t: Translator, node: tree.Expr, argument: Rvalue, want: Want, region: _Region | None = None
) -> Rvalue:
    return _search(
        t, node, "subject.find(sought, start)", t.vars.snapshot(as_string(t, argument)), region
    )


def _region(t: Translator, text: Rvalue, first: Rvalue | None) -> _Region:
    subject, at = t.temps.new(), t.temps.new()
    given = {"subject": subject, "at": at, "s": text, "i": first}
    tests = t.types.guards((text, "string"), *([(first, "integer")] if first else []))
    if first and tests is not None:
        tests.append(t.code.expr("0 < i and i <= len(s)", **given))
    fast = t.code.statements("subject = s; at = i - 1" if first else "subject = s; at = 0", **given)
    slow = t.code.statements(
        "found = start_of(s, i); subject = found[0]; at = found[1]", found=t.temps.new(), **given
    )
    t.code.extend(t.types.branch(tests, fast, slow))
    if first:
        t.flow.require(t.code.expr("at >= 0", at=at))
    return subject, at


def analysis(t: Translator, node: tree.Expr, name: str, given: list[Rvalue]) -> Rvalue | None:
    """`upto(c, s)`, `upto(c, s, i)` and their like."""
    if not (t.unit.inline and name in _IN_TAB and len(given) in (2, 3)):
        return None
    subject, at = region = _region(t, given[1], given[2] if len(given) == 3 else None)
    if name in ("find", "upto"):
        return (_find if name == "find" else _upto)(t, node, given[0], Want.VALUE, region)
    sought = as_string(t, given[0]) if name == "match" else as_cset(t, given[0])
    names = {"subject": subject, "start": at, "sought": sought, "end": t.temps.new(), "bit": "0"}
    test, result = {
        "match": ("subject.startswith(sought, start)", "start + len(sought) + 1"),
        "any": ("start < len(subject) and subject[start] in sought.text", "start + 2"),
        "many": (f"(end := {_NEXT}) > start", "end + 1"),
    }[name]
    t.flow.require(t.code.expr(test, **names))
    return Rvalue(t.code.spill(t.code.expr(result, **names)), INTEGER)


def _tab_to(search: _Inline) -> _Inline:
    def write(t: Translator, node: tree.Expr, argument: Rvalue, want: Want) -> Rvalue:
        old = t.code.spill(t.code.expr("M.pos"))
        new = search(t, node, argument, want)
        _moved(t, node, old, new)
        return _passed(t, want, "M.subject[old - 1 : new - 1]", old=old, new=new)

    return write


INLINE: dict[str, _Inline] = {
    "tab": _tab,
    "move": _move,
    "pos": _pos,
    "any": _any,
    "many": _many,
    "match": _match,
    "upto": _upto,
    "find": _find,
}
"""The functions that are written inline when they have one argument."""
_IN_TAB: dict[str, _Inline] = {
    "any": _tab_any,
    "many": _tab_many,
    "match": _tab_match,
    "upto": _tab_to(_upto),
    "find": _tab_to(_find),
}


def _inner_function(t: Translator, node: tree.Expr) -> tuple[str, tree.Call] | None:
    """The `many` and `many(c)` of `tab(many(c))`, or the like."""
    match node:
        case tree.Call(arguments=[tree.Call(arguments=[_]) as inner]):
            symbol = t.assumptions.fixed_callee(inner.callee, t.scope)
            if symbol and symbol.kind == "function" and symbol.name in _IN_TAB:
                return symbol.name, inner
    return None


def matching(t: Translator, node: tree.Call, name: str, want: Want) -> Rvalue | None:
    """`tab(many(c))` and its like. The position needs no checking, and is never behind `&pos`."""
    if not (_is_steady(t) and name == "tab" and (found := _inner_function(t, node))):
        return None
    function, inner = found
    (argument,) = operand_values(t, *inner.arguments)
    t.sites.at(inner, function + "()", argument)
    result = _IN_TAB[function](t, node, argument, want)
    t.sites.at(node)
    return result
