"""Abstract evaluation of the control structures."""

from __future__ import annotations

from math import inf

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import FAILS, MANY, NEVER, ONE
from icon_runtime.analysis.domain.results import FAILURE, NOTHING, AbstractResult, LocationKind
from icon_runtime.analysis.domain.typesets import ANY, COEXPRESSION, EXPRESSION, NULL, SCALAR
from icon_runtime.analysis.transfer.interpreter import AbstractInterpreter, Arm, Label, Loop, rule
from icon_runtime.analysis.transfer.operands import integers
from icon_runtime.syntax import tree


@rule(tree.Broken)
def _broken(frame: AbstractInterpreter, node: tree.Broken) -> AbstractResult:
    frame.forget_locals()
    frame.exits += 1
    frame.produce(node, MANY)
    outcome = AbstractResult(MANY, ANY, (frame.place(LocationKind.HANDED, None, ANY),))
    for name in node.names:
        frame.visit(name)
    for loop in frame.loops:
        loop.arms.append((frame.state, loop.outer, outcome))
    return outcome


@rule(tree.Conjunction)
def _conjunction(frame: AbstractInterpreter, node: tree.Conjunction) -> AbstractResult:
    left = frame.visit(node.left)
    right = frame.visit(node.right)
    return right.counted(counts.product(left.count, right.count))


@rule(tree.Parentheses)
def _parentheses(frame: AbstractInterpreter, node: tree.Parentheses) -> AbstractResult:
    count, last = ONE, NOTHING
    for item in node.items:
        last = frame.visit(item)
        count = counts.product(count, last.count)
    return last.counted(count)


@rule(tree.Compound)
def _compound(frame: AbstractInterpreter, node: tree.Compound) -> AbstractResult:
    for item in node.items[:-1]:
        frame.statement(item)
    return frame.visit(node.items[-1])


@rule(tree.Alternation)
def _alternation(frame: AbstractInterpreter, node: tree.Alternation) -> AbstractResult:
    outer = frame.target
    frame.target = exhausted = Label()
    left = frame.visit(node.left)
    if not left.count.ends:
        return left
    first = frame.arm(left)
    # Supposing that the left is resumed saves a pass for each alternative.
    frame.join(node, exhausted)
    frame.target = outer
    right = frame.visit(node.right)
    merged = frame.merge([first, frame.arm(right)])
    return merged.counted(counts.concatenation(left.count, right.count))


@rule(tree.RepeatedAlternation)
def _repeated(frame: AbstractInterpreter, node: tree.RepeatedAlternation) -> AbstractResult:
    frame.target = exhausted = Label(frame.target)
    frame.join(node, exhausted)
    operand = frame.visit(node.operand)
    return operand.counted(counts.repeated(operand.count))


@rule(tree.Not)
def _not(frame: AbstractInterpreter, node: tree.Not) -> AbstractResult:
    operand, failed = frame.bounded(node.operand)
    count = FAILS if frame.state else NEVER
    frame.fail()
    frame.state = failed
    return AbstractResult(counts.either(count, ONE) if operand.count.can_fail else count, NULL)


@rule(tree.Limitation)
def _limitation(frame: AbstractInterpreter, node: tree.Limitation) -> AbstractResult:
    limit = frame.visit(node.limit)
    if not frame.state:
        return limit
    frame.value(limit)
    sizes = integers(limit)
    known = sizes is not None and min(sizes) >= 0
    least, most = (min(sizes), max(sizes)) if sizes and known else (0, inf)
    least = 0 if frame.errors_fail and most >= 1 << 63 else least
    outer = frame.target
    if least == 0:
        frame.fail()
    operand = frame.visit(node.operand)
    frame.target = Label(frame.target, outer)
    return operand.counted(counts.product(limit.count, counts.limited(operand.count, least, most)))


def scanned(
    frame: AbstractInterpreter, node: tree.Expr, subject: int, body: tree.Expr
) -> AbstractResult:
    """The results of `body` for one subject, of the given types."""
    start = frame.produce(node, ONE, may_raise=bool(subject & ~SCALAR))
    outcome = frame.visit(body)
    return outcome.counted(counts.product(start, outcome.count))


@rule(tree.Scan)
def _scan(frame: AbstractInterpreter, node: tree.Scan) -> AbstractResult:
    subject = frame.visit(node.subject)
    if not frame.state:
        return subject
    body = scanned(frame, node, frame.value(subject), node.body)
    return body.counted(counts.product(subject.count, body.count))


def _failing(state: int, target: Label) -> list[Arm]:
    """The arm, if control can take it, in which a control structure fails."""
    if not state:
        return []
    target.send(state)
    return [(0, target, FAILURE)]


@rule(tree.If)
def _if(frame: AbstractInterpreter, node: tree.If) -> AbstractResult:
    outer = frame.target
    _, failed = frame.bounded(node.condition)
    arms = [frame.arm(frame.visit(node.then))]
    if node.otherwise is None:
        return frame.merge(arms + _failing(failed, outer))
    frame.state, frame.target = failed, outer
    return frame.merge([*arms, frame.arm(frame.visit(node.otherwise))])


@rule(tree.Case)
def _case(frame: AbstractInterpreter, node: tree.Case) -> AbstractResult:
    outer = frame.target
    subject, failed = frame.bounded(node.subject)
    arms = _failing(failed, outer)
    if frame.state:
        frame.value(subject)
    for clause in node.clauses:
        if clause.selector is None or not frame.state:
            continue
        frame.target = unmatched = Label()
        selector = frame.visit(clause.selector)
        if frame.state:
            frame.value(selector)
            frame.value(subject)
            frame.fail()
        frame.target = outer
        arms.append(frame.arm(frame.visit(clause.body)))
        frame.state, frame.target = unmatched.state, outer
    for clause in node.clauses:
        if clause.selector is None:
            return frame.merge([*arms, frame.arm(frame.visit(clause.body))])
    return frame.merge(arms + _failing(frame.state, outer))


@rule(tree.While, tree.Until, tree.Repeat)
def _loop(
    frame: AbstractInterpreter, node: tree.While | tree.Until | tree.Repeat
) -> AbstractResult:
    again = Label()
    loop = Loop(frame.target, again)
    frame.loops.append(loop)
    frame.join(node, again)
    finished = 0
    if not isinstance(node, tree.Repeat):
        _, finished = frame.bounded(node.condition)
        if isinstance(node, tree.Until):
            frame.state, finished = finished, frame.state
    if node.body:
        frame.statement(node.body)
    again.send(frame.state)
    frame.loops.pop()
    return frame.merge(loop.arms + _failing(finished, loop.outer))


@rule(tree.Every, tree.Suspend)
def _iteration(frame: AbstractInterpreter, node: tree.Every | tree.Suspend) -> AbstractResult:
    loop = Loop(frame.target)
    frame.loops.append(loop)
    frame.target = exhausted = Label()
    generator = frame.visit(node.generator if isinstance(node, tree.Every) else node.value)
    if isinstance(node, tree.Suspend) and frame.state:
        _give(frame, generator)
    loop.again = again = Label(frame.target)
    if node.body:
        frame.statement(node.body)
    again.send(frame.state)
    frame.loops.pop()
    finished = exhausted.state if generator.count.ends else 0
    return frame.merge(loop.arms + _failing(finished, loop.outer))


@rule(tree.Break)
def _break(frame: AbstractInterpreter, node: tree.Break) -> AbstractResult:
    frame.exits += 1
    if not frame.loops:
        frame.bounded(node.value)
        return NOTHING
    loop = frame.loops.pop()
    frame.target = loop.outer
    loop.arms.append(frame.arm(frame.visit(node.value)))
    frame.loops.append(loop)
    return NOTHING


@rule(tree.Next)
def _next(frame: AbstractInterpreter, node: tree.Next) -> AbstractResult:
    if frame.loops:
        again = frame.loops[-1].again
        if again is None:
            frame.fail()
            return FAILURE
        again.send(frame.state)
    frame.exits += 1
    return NOTHING


def _give(frame: AbstractInterpreter, results: AbstractResult) -> None:
    types, variable = frame.hand_out(results)
    frame.result_types |= types
    frame.result_variable |= variable
    frame.exits += 1
    frame.leave()


@rule(tree.Return)
def _return(frame: AbstractInterpreter, node: tree.Return) -> AbstractResult:
    results, failed = frame.bounded(node.value)
    if frame.state:
        _give(frame, results)
    frame.state = failed
    return _fail(frame, node)


@rule(tree.Fail)
def _fail(frame: AbstractInterpreter, node: tree.Expr) -> AbstractResult:
    frame.exits += 1
    frame.leave()
    return NOTHING


@rule(tree.Create, tree.Capture)
def _deferred(frame: AbstractInterpreter, node: tree.Create | tree.Capture) -> AbstractResult:
    """A co-expression starts, and starts again when refreshed, with the locals as they are now."""
    saved = frame.state, frame.target, frame.loops, frame.exits, frame.departures
    frame.target, frame.loops = Label(), []
    frame.epoch += 1
    results = frame.visit(node.body)
    if frame.state:
        frame.hand_out(results)
        frame.fail()
    frame.state, frame.target, frame.loops, frame.exits, frame.departures = saved
    if isinstance(node, tree.Capture):
        frame.world.capture()
    return AbstractResult(ONE, COEXPRESSION if isinstance(node, tree.Create) else EXPRESSION)
