"""Loops, and `break` and `next`."""

from __future__ import annotations

from collections.abc import Callable

from icon_runtime.compiler.build.arms import Arms
from icon_runtime.compiler.build.operands import bounded, statement
from icon_runtime.compiler.build.translator import EnclosingLoop, Translator, translates
from icon_runtime.compiler.emit.results import Result, Want
from icon_runtime.compiler.ir.ops import BlockLabel, Code, JumpOp
from icon_runtime.machine.code import Port
from icon_runtime.syntax import tree


def _loop(t: Translator, want: Want, write: Callable[[EnclosingLoop, BlockLabel], None]) -> Result:
    """Write what all loops share. `write` emits the turns, and jumps to its label to end the loop.

    A loop fails unless `break` leaves it. The operand of each `break` is evaluated outside the
    loop, as one arm of the loop's result.
    """
    arms = Arms(t, want, exclusive=True)
    finished = t.code.open_block()
    with t.code.nested():
        loop = EnclosingLoop(t.code.open_block(), len(t.code.scans))
        t.loops.append(loop)
        with t.code.nested():
            write(loop, finished)
        t.loops.pop()
        t.code.leave(JumpOp(finished))
    for index, value in enumerate(loop.breaks):
        with t.code.nested():
            if len(loop.breaks) > 1:
                t.flow.require(t.code.expr("which == index", which=loop.which, index=index))
            arms.add(value)
            t.code.leave(JumpOp(finished))
    return arms.join()


def _again_port(t: Translator, node: tree.Expr) -> Code:
    return t.ports.code_for(Port.AGAIN, node, starts_line=t.ports.starts_line(node))


def _begin_turn(t: Translator, loop: EnclosingLoop, node: tree.Expr) -> BlockLabel:
    """Enter an endless Python loop, and return the label that ends one turn of it."""
    t.flow.loop()
    t.code.on_backtrack(_again_port(t, node))
    loop.next = t.code.open_block()
    return loop.next


@translates(tree.While)
def _while(t: Translator, node: tree.While, want: Want) -> Result:
    def write(loop: EnclosingLoop, finished: BlockLabel) -> None:
        turn = _begin_turn(t, loop, node)
        t.code.on_backtrack([JumpOp(finished)])
        t.flow.first_result(lambda: bounded(t, node.condition))
        if node.body:
            statement(t, node.body)
        t.code.leave(JumpOp(turn))

    return _loop(t, want, write)


@translates(tree.Until)
def _until(t: Translator, node: tree.Until, want: Want) -> Result:
    def write(loop: EnclosingLoop, finished: BlockLabel) -> None:
        _begin_turn(t, loop, node)
        with t.code.nested():
            bounded(t, node.condition)
            t.code.leave(JumpOp(finished))
        if node.body:
            statement(t, node.body)

    return _loop(t, want, write)


@translates(tree.Repeat)
def _repeat(t: Translator, node: tree.Repeat, want: Want) -> Result:
    def write(loop: EnclosingLoop, finished: BlockLabel) -> None:
        _begin_turn(t, loop, node)
        statement(t, node.body)

    return _loop(t, want, write)


def for_each_result(
    t: Translator, node: tree.Every | tree.Suspend, want: Want, generate: Callable[[], object]
) -> Result:
    """Write `every`, or `suspend`, which is `every` with a `yield` before the body."""

    def write(loop: EnclosingLoop, finished: BlockLabel) -> None:
        generate()
        if node.body:
            with t.code.nested():
                loop.next = t.code.open_block()
                statement(t, node.body)
            t.code.extend(_again_port(t, node))
        t.sites.trace_line()

    return _loop(t, want, write)


@translates(tree.Every)
def _every(t: Translator, node: tree.Every, want: Want) -> Result:
    return for_each_result(t, node, want, lambda: t.translate(node.generator, Want.NOTHING))


@translates(tree.Next)
def _next(t: Translator, node: tree.Next, want: Want) -> Result:
    loop = t.loops[-1]
    if loop.next is None:
        return t.code.leave()
    t.flow.leave_scans(node, loop.scans)
    return t.code.leave(JumpOp(loop.next))


@translates(tree.Break)
def _break(t: Translator, node: tree.Break, want: Want) -> Result:
    loop = t.loops[-1]
    plain = [isinstance(value, tree.Empty) for value in loop.breaks]
    if isinstance(node.value, tree.Empty) and True in plain:
        index = plain.index(True)
    else:
        index = len(loop.breaks)
        loop.breaks.append(node.value)
    loop.which = loop.which or t.temps.new()
    t.code.emit("which = index", which=loop.which, index=index)
    t.flow.leave_scans(node, loop.scans)
    return t.code.leave(JumpOp(loop.broken))
