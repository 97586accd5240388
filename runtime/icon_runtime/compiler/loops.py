"""Loops, and `break` and `next`."""

from __future__ import annotations

from collections.abc import Callable

from icon_runtime.compiler import flow
from icon_runtime.compiler.results import Result, Want
from icon_runtime.compiler.translator import Arms, OpenLoop, Translator, translates
from icon_runtime.machine.code import Port
from icon_runtime.syntax import tree


def _loop(t: Translator, want: Want, write: Callable[[OpenLoop, flow.Label], None]) -> Result:
    """A loop fails, unless it is broken. The value of `break` is evaluated outside the loop."""
    arms = Arms(t, want, exclusive=True)
    finished = t.block()
    with t.aside():
        loop = OpenLoop(t.block(), len(t.scans))
        t.loops.append(loop)
        with t.aside():
            write(loop, finished)
        t.loops.pop()
        t.leave(flow.Exit(finished))
    for index, value in enumerate(loop.breaks):
        with t.aside():
            if len(loop.breaks) > 1:
                t.require(t.expr("which == index", which=loop.which, index=index))
            arms.add(value)
            t.leave(flow.Exit(finished))
    return arms.join()


def _again(t: Translator, node: tree.Expr) -> flow.Code:
    return t.port(Port.AGAIN, node, leads=node in t.leading)


def _round(t: Translator, loop: OpenLoop, node: tree.Expr) -> flow.Label:
    """Begin an endless Python loop, and give the label that ends one turn of it."""
    t.loop(flow.Loop())
    t.on_return(_again(t, node))
    loop.next = t.block()
    return loop.next


@translates(tree.While)
def _while(t: Translator, node: tree.While, want: Want) -> Result:
    def write(loop: OpenLoop, finished: flow.Label) -> None:
        turn = _round(t, loop, node)
        t.on_return([flow.Exit(finished)])
        t.first(lambda: t.bounded(node.condition))
        if node.body:
            t.statement(node.body)
        t.leave(flow.Exit(turn))

    return _loop(t, want, write)


@translates(tree.Until)
def _until(t: Translator, node: tree.Until, want: Want) -> Result:
    def write(loop: OpenLoop, finished: flow.Label) -> None:
        _round(t, loop, node)
        with t.aside():
            t.bounded(node.condition)
            t.leave(flow.Exit(finished))
        if node.body:
            t.statement(node.body)

    return _loop(t, want, write)


@translates(tree.Repeat)
def _repeat(t: Translator, node: tree.Repeat, want: Want) -> Result:
    def write(loop: OpenLoop, finished: flow.Label) -> None:
        _round(t, loop, node)
        t.statement(node.body)

    return _loop(t, want, write)


def for_each_result(
    t: Translator, node: tree.Every | tree.Suspend, want: Want, generate: Callable[[], object]
) -> Result:
    """`every`, and `suspend`, which is `every` with something to do before the body."""

    def write(loop: OpenLoop, finished: flow.Label) -> None:
        generate()
        if node.body:
            with t.aside():
                loop.next = t.block()
                t.statement(node.body)
            t.cursor += _again(t, node)
        t.note_line()

    return _loop(t, want, write)


@translates(tree.Every)
def _every(t: Translator, node: tree.Every, want: Want) -> Result:
    return for_each_result(t, node, want, lambda: t.translate(node.generator, Want.NOTHING))


@translates(tree.Next)
def _next(t: Translator, node: tree.Next, want: Want) -> Result:
    loop = t.loops[-1]
    if loop.next is None:
        return t.leave()
    t.leave_scans(node, loop.scans)
    return t.leave(flow.Exit(loop.next))


@translates(tree.Break)
def _break(t: Translator, node: tree.Break, want: Want) -> Result:
    loop = t.loops[-1]
    plain = [isinstance(value, tree.Empty) for value in loop.breaks]
    if isinstance(node.value, tree.Empty) and True in plain:
        index = plain.index(True)
    else:
        index = len(loop.breaks)
        loop.breaks.append(node.value)
    loop.which = loop.which or t.temporary()
    t.do("which = index", which=loop.which, index=index)
    t.leave_scans(node, loop.scans)
    return t.leave(flow.Exit(loop.broken))
