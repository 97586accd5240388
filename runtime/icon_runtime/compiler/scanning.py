"""String scanning: the environment, and inline forms of the functions that use it."""

from __future__ import annotations

from collections.abc import Callable

from icon_runtime.compiler import flow
from icon_runtime.compiler.operators import as_string
from icon_runtime.compiler.results import CSET, INTEGER, STRING, Result, Value, Want
from icon_runtime.compiler.translator import Translator, translates
from icon_runtime.machine.code import Port
from icon_runtime.syntax import tree

EXCHANGE = "M.subject, subject = subject, M.subject; M.pos, pos = pos, M.pos"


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


def _moved(t: Translator, node: tree.Expr, old: object, new: object) -> None:
    t.generator(node)
    t.do("M.pos = new", new=new)
    t.on_return(t.lines("M.pos = old if old <= len(M.subject) else move_back(old)", old=old))


def _move_to(t: Translator, node: tree.Expr, old: object, new: object, want: Want) -> Value:
    _moved(t, node, old, new)
    between = "M.subject[old - 1 : new - 1] if old <= new else M.subject[new - 1 : old - 1]"
    return Value(t.keep(t.expr(between, old=old, new=new) if want else ""), STRING)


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
    pattern = "(target := i if 0 < i <= len(M.subject) else position(to_word(i), len(M.subject)))"
    t.require(t.expr(pattern, target=target, i=index))
    return target


def _tab(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    new = _position(t, argument)
    return _move_to(t, node, t.keep(t.expr("M.pos")), new, want)


def _move(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    distance, old = _integer(t, argument), t.keep(t.expr("M.pos"))
    new = t.temporary()
    pattern = "0 < (new := old + i) <= len(M.subject) + 1 or to_word(i) is None"
    t.require(t.expr(pattern, new=new, old=old, i=distance))
    return _move_to(t, node, old, new, want)


def _pos(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    target = t.expr("x", x=_position(t, argument))
    t.require(t.expr("M.pos == target", target=target))
    return Value(target, INTEGER)


def tab_match(t: Translator, node: tree.Expr, operand: Value) -> Value:
    t.at(node, "=", operand)
    if not t.inline:
        results = t.results_of(t.output.link("operator", "=", 1), [operand])
        return Value(t.generate(node, results), STRING)
    text, old = t.hold(as_string(t, operand)), t.temporary()
    t.require(t.expr("M.subject.startswith(text, (old := M.pos) - 1)", text=text, old=old))
    _moved(t, node, old, t.expr("old + len(text)", old=old, text=text))
    return text


def _cset(t: Translator, value: Value) -> Value:
    if isinstance(value.constant, str):
        return Value(t.output.link("cset", value.constant), CSET)
    tests = t.checks((value, "cset"))
    if tests == []:
        return t.hold(value)
    return Value(t.keep(t.choose(tests, value.expr, t.expr("to_cset(x)", x=value))), CSET)


def _any(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    cset, at = _cset(t, argument), t.temporary()
    t.require(t.expr("M.subject[(at := M.pos) - 1 : at] in cset.members", at=at, cset=cset))
    return Value(t.expr("at + 1", at=at), INTEGER)


def _many(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    cset, found = _cset(t, argument), t.temporary()
    t.require(t.expr("(found := cset.span(M.subject, M.pos - 1))", found=found, cset=cset))
    return Value(t.expr("found.end() + 1", found=found), INTEGER)


def _match(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    text = as_string(t, argument)
    t.require(t.expr("M.subject.startswith(text, M.pos - 1)", text=text))
    return Value(t.keep(t.expr("M.pos + len(text)", text=text)), INTEGER)


def _search(t: Translator, node: tree.Expr, step: str, sought: Value) -> Value:
    """`step` moves `at` to the next position found, in the subject as it was, or is false."""
    subject, at = t.keep(t.expr("M.subject")), t.keep(t.expr("M.pos - 1"))
    t.generator(node)
    exhausted = t.block()
    t.loop(flow.Loop())
    found = t.expr(step, subject=subject, at=at, sought=sought, found=t.temporary())
    t.cursor.append(flow.If(t.expr("not found", found=found), [flow.Exit(exhausted)]))
    return Value(at, INTEGER)


def _upto(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    step = "(found := sought.search(subject, at)) and (at := found.end())"
    return _search(t, node, step, _cset(t, argument))


def _find(t: Translator, node: tree.Expr, argument: Value, want: Want) -> Value:
    return _search(t, node, "(at := subject.find(sought, at) + 1)", t.hold(as_string(t, argument)))


INLINE: dict[str, Callable[[Translator, tree.Expr, Value, Want], Value]] = {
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
