"""String scanning: the environment, and inline forms of the functions that use it."""

from __future__ import annotations

import ast
from collections.abc import Callable

from icon_runtime.compiler import flow
from icon_runtime.compiler.operators import as_string
from icon_runtime.compiler.results import CSET, INTEGER, STRING, Result, Value, Want, literal
from icon_runtime.compiler.translator import Translator, translates
from icon_runtime.machine.code import Port
from icon_runtime.syntax import tree

EXCHANGE = "M.subject, subject = subject, M.subject; M.pos, pos = pos, M.pos"
_NEXT = (
    "sought.mask.find(bit, start) if sought.subject is subject else "
    "sought.find(subject, bit, start)"
)
_BETWEEN = "M.subject[old - 1 : new - 1] if forward else M.subject[new - 1 : old - 1]"
_Region = tuple[ast.expr, ast.Name]
"""A string, and a local that has the offset at which to start in it."""
_Inline = Callable[[Translator, tree.Expr, Value, Want], Value]


def scan(t: Translator, node: tree.Expr, subject: Value, body: tree.Expr, want: Want) -> Result:
    t.at(node, "scan", subject)
    text = as_string(t, subject)
    outer = {"subject": t.keep(t.expr("M.subject")), "pos": t.keep(t.expr("M.pos"))}
    t.do("M.subject = text; M.pos = 1", text=text)
    outside = t.scans
    inside = t.scans = (*outside, (outer["subject"].id, outer["pos"].id))
    t.report(Port.ENTER_SCAN, node)
    t.on_return(
        t.port(Port.LEAVE_SCAN, node) + t.lines("M.subject = subject; M.pos = pos", **outer)
    )
    # A result such as &pos is dereferenced only after the outer environment is back.
    result = t.translate(body, Want.VARIABLE if want else want)
    t.at(node)
    t.report(Port.LEAVE_SCAN, node)
    t.do(EXCHANGE, **outer)
    t.scans = inside
    t.on_return(t.lines(EXCHANGE, **outer) + t.port(Port.ENTER_SCAN, node))
    t.scans = outside
    return result


@translates(tree.Scan)
def _scan(t: Translator, node: tree.Scan, want: Want) -> Result:
    return scan(t, node, t.values(node.subject)[0], node.body, want)


def _is_steady(t: Translator) -> bool:
    """Whether a function, when it is resumed, is sure to find the subject that it left."""
    return t.merging and not t.facts.features.changes_subject


def _if_steady(t: Translator, test: ast.expr) -> ast.expr:
    """A test that holds for as long as nothing, not even the debugger, changes the subject."""
    return test if t.facts.features.changes_subject else t.expect(test, True)


def _moved(t: Translator, node: tree.Expr, old: object, new: object) -> None:
    t.generator(node)
    t.do("M.pos = new", new=new)
    fits = _if_steady(t, t.expr("old <= len(M.subject)", old=old))
    checked = "M.pos = old if fits else move_back(old)"
    t.on_return(t.lines("M.pos = old" if _is_steady(t) else checked, old=old, fits=fits))


def _passed(t: Translator, want: Want, pattern: str, **given: object) -> Value:
    return Value(t.keep(t.expr(pattern, **given)), STRING) if want else literal("")


def _move_to(t: Translator, node: tree.Expr, old: object, new: object, want: Want) -> Value:
    _moved(t, node, old, new)
    forward = t.expr("old <= new", old=old, new=new)
    return _passed(t, want, _BETWEEN, old=old, new=new, forward=forward)


def _integer(t: Translator, value: Value) -> Value:
    """A count or position. A large integer is an error, which `position` raises."""
    tests = t.checks((value, "integer"))
    if tests == []:
        return t.hold(value)
    return Value(t.keep(t.choose(tests, value.expr, t.expr("to_word(x)", x=value))), INTEGER)


def _position(t: Translator, value: Value) -> object:
    index = _integer(t, value)
    if index.constant == 0:
        return t.keep(t.expr("len(M.subject) + 1"))
    target = t.temporary()
    pattern = "i if 0 < i and i <= len(M.subject) + 1 else position(to_word(i), len(M.subject))"
    t.require(t.expr("(target := found)", target=target, found=t.expr(pattern, i=index)))
    return target


def _tab_forward(t: Translator, node: tree.Expr, found: Value, want: Want) -> Value:
    """`tab(many(c))` and its like, where the two functions are kept apart."""
    new, old = t.keep(found), t.keep(t.expr("M.pos"))
    ahead = _if_steady(t, t.expr("old <= new <= len(M.subject) + 1", old=old, new=new))
    checked = t.expr("(new := position(new, len(M.subject)))", new=new)
    t.require(t.choose([ahead], t.expr("True"), checked))
    _moved(t, node, old, new)
    forward = _if_steady(t, t.expr("old <= new", old=old, new=new))
    return _passed(t, want, _BETWEEN, old=old, new=new, forward=forward)


def _tab(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    if _inner_function(t, node):
        return _tab_forward(t, node, argument, want)
    new, old = _position(t, argument), t.keep(t.expr("M.pos"))
    if argument.types == INTEGER and argument.constant == 0:
        _moved(t, node, old, new)
        return _passed(t, want, "M.subject[old - 1 :]", old=old)
    return _move_to(t, node, old, new, want)


def _move(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    distance, old = _integer(t, argument), t.temporary()
    if distance.constant == 1:
        t.require(t.expr("(old := M.pos) <= len(M.subject)", old=old))
        return _step(t, node, old, want)
    new = t.temporary()
    pattern = "0 < (new := (old := M.pos) + i) <= len(M.subject) + 1 or to_word(i) is None"
    t.require(t.expr(pattern, new=new, old=old, i=distance))
    return _move_to(t, node, old, new, want)


def _step(t: Translator, node: tree.Expr, old: object, want: Want) -> Value:
    _moved(t, node, old, t.expr("old + 1", old=old))
    return _passed(t, want, "M.subject[old - 1]", old=old)


def _pos(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    target = t.expr("x", x=_position(t, argument))
    t.require(t.expr("M.pos == target", target=target))
    return Value(target, INTEGER)


def _next_character(t: Translator, test: str, wanted: object) -> ast.Name:
    """Fail unless there is a next character, `c`, and it passes a test. Gives `&pos`."""
    at = t.temporary()
    character = t.expr("M.subject[at - 1]", at=at)
    holds = t.expr(test, c=character, wanted=wanted)
    t.require(t.expr("(at := M.pos) <= len(M.subject) and holds", at=at, holds=holds))
    return at


def _prefix(t: Translator, argument: Value) -> tuple[Value, ast.Name, ast.expr]:
    """Fail unless the string comes next. Gives it, `&pos`, and the position after it."""
    text = t.hold(as_string(t, argument))
    if len(text.constant or "") == 1:
        at = _next_character(t, "c == wanted", text)
    else:
        at = t.temporary()
        t.require(t.expr("M.subject.startswith(text, (at := M.pos) - 1)", text=text, at=at))
    size = len(text.constant) if text.constant else t.expr("len(text)", text=text)
    return text, at, t.expr("at + size", at=at, size=size)


def _tab_match(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    text, old, new = _prefix(t, argument)
    _moved(t, node, old, new)
    return text


def tab_match(t: Translator, node: tree.Expr, operand: Value) -> Value:
    t.at(node, "=", operand)
    if t.inline:
        return _tab_match(t, node, operand, Want.VALUE)
    results = t.results_of(t.output.link("operator", "=", 1), [operand])
    return Value(t.generate(node, results), STRING)


def _cset(t: Translator, value: Value) -> Value:
    if isinstance(value.constant, str):
        return Value(t.output.link("cset", value.constant), CSET)
    tests = t.checks((value, "cset"))
    if tests == []:
        return t.hold(value)
    return Value(t.keep(t.choose(tests, value.expr, t.expr("to_cset(x)", x=value))), CSET)


def _member_next(t: Translator, cset: Value) -> ast.Name:
    known = t.known(cset)
    return _next_character(t, "c in wanted", known.text if known else t.expr("x.text", x=cset))


def _any(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    return Value(t.expr("at + 1", at=_member_next(t, _cset(t, argument))), INTEGER)


def _tab_any(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    return _step(t, node, _member_next(t, _cset(t, argument)), want)


def _run(t: Translator, argument: Value) -> tuple[ast.Name, ast.Name]:
    """Fail unless members come next. Gives `&pos`, and the offset of their end."""
    at, end = t.temporary(), t.temporary()
    given = {"sought": _cset(t, argument), "subject": t.expr("M.subject"), "bit": "0"}
    t.do("at = M.pos", at=at)
    found = t.expr(_NEXT, start=t.expr("at - 1", at=at), **given)
    t.require(t.expr("(end := found) >= at", end=end, found=found, at=at))
    return at, end


def _many(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    return Value(t.expr("end + 1", end=_run(t, argument)[1]), INTEGER)


def _tab_many(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    old, end = _run(t, argument)
    _moved(t, node, old, t.expr("end + 1", end=end))
    return _passed(t, want, "M.subject[old - 1 : end]", old=old, end=end)


def _match(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    return Value(_prefix(t, argument)[2], INTEGER)


def _search(
    t: Translator, node: tree.Expr, step: str, sought: Value, region: _Region | None
) -> Value:
    """`step` is the next offset found, in the subject as it was, or -1."""
    subject, at = region or (
        t.expr("M.subject") if _is_steady(t) else t.keep(t.expr("M.subject")),
        t.keep(t.expr("M.pos - 1")),
    )
    t.generator(node)
    exhausted = t.block()
    t.loop(flow.Loop())
    found = t.expr(step, subject=subject, start=at, sought=sought, bit="1")
    t.cursor.append(flow.If(t.expr("not (at := x + 1)", at=at, x=found), [flow.Exit(exhausted)]))
    return Value(at, INTEGER)


def _upto(
    t: Translator, node: tree.Expr, argument: Value, want: Want, region: _Region | None = None
) -> Value:
    cset = _cset(t, argument)
    if (known := t.known(cset)) and len(known.text) == 1:
        return _find(t, node, literal(known.text), want, region)
    return _search(t, node, _NEXT, cset, region)


def _find(
    t: Translator, node: tree.Expr, argument: Value, want: Want, region: _Region | None = None
) -> Value:
    return _search(t, node, "subject.find(sought, start)", t.hold(as_string(t, argument)), region)


def _region(t: Translator, text: Value, first: Value | None) -> _Region:
    subject, at = t.temporary(), t.temporary()
    given = {"subject": subject, "at": at, "s": text, "i": first}
    tests = t.checks((text, "string"), *([(first, "integer")] if first else []))
    if first and tests is not None:
        tests.append(t.expr("0 < i and i <= len(s)", **given))
    fast = t.lines("subject = s; at = i - 1" if first else "subject = s; at = 0", **given)
    slow = t.lines(
        "found = start_of(s, i); subject = found[0]; at = found[1]", found=t.temporary(), **given
    )
    t.cursor += t.branch(tests, fast, slow)
    if first:
        t.require(t.expr("at >= 0", at=at))
    return subject, at


def analysis(t: Translator, node: tree.Expr, name: str, given: list[Value]) -> Value | None:
    """`upto(c, s)`, `upto(c, s, i)` and their like."""
    if not (t.inline and name in _IN_TAB and len(given) in (2, 3)):
        return None
    subject, at = region = _region(t, given[1], given[2] if len(given) == 3 else None)
    if name in ("find", "upto"):
        return (_find if name == "find" else _upto)(t, node, given[0], Want.VALUE, region)
    sought = as_string(t, given[0]) if name == "match" else _cset(t, given[0])
    names = {"subject": subject, "start": at, "sought": sought, "end": t.temporary(), "bit": "0"}
    test, result = {
        "match": ("subject.startswith(sought, start)", "start + len(sought) + 1"),
        "any": ("start < len(subject) and subject[start] in sought.text", "start + 2"),
        "many": (f"(end := {_NEXT}) > start", "end + 1"),
    }[name]
    t.require(t.expr(test, **names))
    return Value(t.keep(t.expr(result, **names)), INTEGER)


def _tab_to(search: _Inline) -> _Inline:
    def write(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
        old = t.keep(t.expr("M.pos"))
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
            symbol = t.facts.fixed_callee(inner.callee, t.scope)
            if symbol and symbol.kind == "function" and symbol.name in _IN_TAB:
                return symbol.name, inner
    return None


def matching(t: Translator, node: tree.Call, name: str, want: Want) -> Value | None:
    """`tab(many(c))` and its like. The position needs no checking, and is never behind `&pos`."""
    if not (_is_steady(t) and name == "tab" and (found := _inner_function(t, node))):
        return None
    function, inner = found
    (argument,) = t.values(*inner.arguments)
    t.at(inner, function + "()", argument)
    result = _IN_TAB[function](t, node, argument, want)
    t.at(node)
    return result
