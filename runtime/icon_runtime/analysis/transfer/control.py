"""Transfer functions for the control structures."""

from __future__ import annotations

from math import inf

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import FAILS, NEVER, ONE
from icon_runtime.analysis.domain.results import FAILURE, NOTHING, AbstractResult
from icon_runtime.analysis.domain.sites import RESULTS, Part
from icon_runtime.analysis.domain.typesets import COEXPRESSION, EXPRESSION, NULL, SCALAR
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.analysis.transfer.folding import is_same_variable
from icon_runtime.analysis.transfer.interface import IN_COEXPRESSION, TRANSMITTED
from icon_runtime.analysis.transfer.interpreter import (
    AbstractBranch,
    AbstractInterpreter,
    AbstractLoop,
    JoinPoint,
    transfer,
)
from icon_runtime.analysis.transfer.operands import integers
from icon_runtime.analysis.transfer.operations import identity_count
from icon_runtime.analysis.transfer.type_tests import type_test
from icon_runtime.syntax import tree

_LEAVES = (tree.Name, tree.NumberLiteral, tree.StringLiteral, tree.CsetLiteral, tree.Keyword)


@transfer(tree.Conjunction)
def _conjunction(interp: AbstractInterpreter, node: tree.Conjunction) -> AbstractResult:
    left = interp.visit(node.left)
    right = interp.visit(node.right)
    return right.counted(counts.product(left.count, right.count))


@transfer(tree.Parentheses)
def _parentheses(interp: AbstractInterpreter, node: tree.Parentheses) -> AbstractResult:
    count, last = ONE, NOTHING
    for item in node.items:
        last = interp.visit(item)
        count = counts.product(count, last.count)
    return last.counted(count)


@transfer(tree.Compound)
def _compound(interp: AbstractInterpreter, node: tree.Compound) -> AbstractResult:
    for item in node.items[:-1]:
        interp.visit_statement(item)
    return interp.visit(node.items[-1])


@transfer(tree.Alternation)
def _alternation(interp: AbstractInterpreter, node: tree.Alternation) -> AbstractResult:
    outer = interp.on_failure
    interp.on_failure = exhausted = JoinPoint()
    left = interp.visit(node.left)
    if not left.count.ends:
        return left
    first = interp.branch(left)
    # Keep the left operand's state, as if it were resumed: that saves a pass per alternative.
    interp.enter_from(node, exhausted)
    interp.on_failure = outer
    right = interp.visit(node.right)
    merged = interp.merge([first, interp.branch(right)])
    return merged.counted(counts.concatenation(left.count, right.count))


@transfer(tree.RepeatedAlternation)
def _repeated(interp: AbstractInterpreter, node: tree.RepeatedAlternation) -> AbstractResult:
    interp.on_failure = exhausted = JoinPoint(interp.on_failure)
    interp.enter_from(node, exhausted)
    operand = interp.visit(node.operand)
    return operand.counted(counts.repeated(operand.count))


@transfer(tree.Not)
def _not(interp: AbstractInterpreter, node: tree.Not) -> AbstractResult:
    operand, failed = interp.visit_bounded(node.operand)
    count = FAILS if interp.state else NEVER
    interp.fail()
    interp.state = failed
    return AbstractResult(counts.either(count, ONE) if operand.count.can_fail else count, NULL)


@transfer(tree.Limitation)
def _limitation(interp: AbstractInterpreter, node: tree.Limitation) -> AbstractResult:
    limit = interp.visit(node.limit)
    if not interp.state:
        return limit
    interp.dereference(limit)
    sizes = integers(limit)
    known = sizes is not None and min(sizes) >= 0
    least, most = (min(sizes), max(sizes)) if sizes and known else (0, inf)
    least = 0 if interp.errors_as_failure and most >= 1 << 63 else least
    outer = interp.on_failure
    if least == 0:
        interp.fail()
    operand = interp.visit(node.operand)
    interp.on_failure = JoinPoint(interp.on_failure, outer)
    return operand.counted(counts.product(limit.count, counts.limited(operand.count, least, most)))


def scan_body(
    interp: AbstractInterpreter, node: tree.Expr, subject: AbstractResult, body: tree.Expr
) -> AbstractResult:
    """The results of `body` for one subject."""
    types = interp.dereference(subject)
    interp.require(subject, types, SCALAR)
    start = interp.produce(node, ONE, may_raise=bool(types & ~SCALAR))
    result = interp.visit(body)
    return result.counted(counts.product(start, result.count))


@transfer(tree.Scan)
def _scan(interp: AbstractInterpreter, node: tree.Scan) -> AbstractResult:
    subject = interp.visit(node.subject)
    if not interp.state:
        return subject
    body = scan_body(interp, node, subject, node.body)
    return body.counted(counts.product(subject.count, body.count))


def _failing_branch(state: int, target: JoinPoint) -> list[AbstractBranch]:
    """The branch in which a control structure fails, or none if `state` is unreachable."""
    if not state:
        return []
    target.propagate(state)
    return [AbstractBranch(0, target, FAILURE)]


@transfer(tree.If)
def _if(interp: AbstractInterpreter, node: tree.If) -> AbstractResult:
    outer = interp.on_failure
    _, failed = interp.visit_bounded(node.condition)
    branches = [interp.branch(interp.visit(node.then))]
    if node.otherwise is None:
        return interp.merge(branches + _failing_branch(failed, outer))
    interp.state, interp.on_failure = failed, outer
    return interp.merge([*branches, interp.branch(interp.visit(node.otherwise))])


@transfer(tree.Case)
def _case(interp: AbstractInterpreter, node: tree.Case) -> AbstractResult:
    outer = interp.on_failure
    subject, failed = interp.visit_bounded(node.subject)
    branches = _failing_branch(failed, outer)
    types = interp.dereference(subject) if interp.state else 0
    unchanged = True  # No selector so far can have changed a variable.
    for clause in node.clauses:
        if clause.selector is None or not interp.state:
            continue
        interp.on_failure = unmatched = JoinPoint()
        test = type_test(interp, node.subject, clause.selector) if unchanged else None
        if test:
            test.apply()
        elif (selector := interp.visit(clause.selector)) and interp.state:
            unchanged &= isinstance(unwrapped(clause.selector), _LEAVES)
            types |= interp.dereference(subject)
            matches = identity_count(subject, selector, types, interp.dereference(selector))
            if unchanged and is_same_variable(subject, selector):
                matches = ONE
            if matches is not ONE:
                interp.fail()
            if matches is FAILS and (subject.constants or interp.solver.is_whole_program):
                interp.state = 0
        interp.on_failure = outer
        branches.append(interp.branch(interp.visit(clause.body)))
        interp.state, interp.on_failure = unmatched.state, outer
    for clause in node.clauses:
        if clause.selector is None:
            return interp.merge([*branches, interp.branch(interp.visit(clause.body))])
    return interp.merge(branches + _failing_branch(interp.state, outer))


@transfer(tree.While, tree.Until, tree.Repeat)
def _loop(
    interp: AbstractInterpreter, node: tree.While | tree.Until | tree.Repeat
) -> AbstractResult:
    on_next = JoinPoint()
    loop = AbstractLoop(interp.on_failure, on_next)
    interp.loops.append(loop)
    interp.enter_from(node, on_next)
    finished = 0
    if not isinstance(node, tree.Repeat):
        _, finished = interp.visit_bounded(node.condition)
        if isinstance(node, tree.Until):
            interp.state, finished = finished, interp.state
    if node.body:
        interp.visit_statement(node.body)
    on_next.propagate(interp.state)
    interp.loops.pop()
    return interp.merge(loop.branches + _failing_branch(finished, loop.outer))


@transfer(tree.Every, tree.Suspend)
def _iteration(interp: AbstractInterpreter, node: tree.Every | tree.Suspend) -> AbstractResult:
    loop = AbstractLoop(interp.on_failure)
    interp.loops.append(loop)
    interp.on_failure = exhausted = JoinPoint()
    generator = interp.visit(node.generator if isinstance(node, tree.Every) else node.value)
    if isinstance(node, tree.Suspend) and interp.state:
        _yield_to_caller(interp, generator)
    loop.on_next = on_next = JoinPoint(interp.on_failure)
    if node.body:
        interp.visit_statement(node.body)
    on_next.propagate(interp.state)
    interp.loops.pop()
    finished = exhausted.state if generator.count.ends else 0
    return interp.merge(loop.branches + _failing_branch(finished, loop.outer))


@transfer(tree.Break)
def _break(interp: AbstractInterpreter, node: tree.Break) -> AbstractResult:
    interp.exits += 1
    if not interp.loops:
        interp.visit_bounded(node.value)
        return NOTHING
    loop = interp.loops.pop()
    interp.on_failure = loop.outer
    loop.branches.append(interp.branch(interp.visit(node.value)))
    interp.loops.append(loop)
    return NOTHING


@transfer(tree.Next)
def _next(interp: AbstractInterpreter, node: tree.Next) -> AbstractResult:
    if interp.loops:
        on_next = interp.loops[-1].on_next
        if on_next is None:
            interp.fail()
            return FAILURE
        on_next.propagate(interp.state)
    interp.exits += 1
    return NOTHING


def _yield_to_caller(interp: AbstractInterpreter, results: AbstractResult) -> None:
    types, later_types = interp.escape(results)
    interp.result_types |= types
    interp.later_result_types |= later_types
    interp.exits += 1
    interp.return_to_caller()


@transfer(tree.Return)
def _return(interp: AbstractInterpreter, node: tree.Return) -> AbstractResult:
    results, failed = interp.visit_bounded(node.value)
    if interp.state:
        _yield_to_caller(interp, results)
    interp.state = failed
    return _fail(interp, node)


@transfer(tree.Fail)
def _fail(interp: AbstractInterpreter, node: tree.Expr) -> AbstractResult:
    interp.exits += 1
    interp.return_to_caller()
    return NOTHING


@transfer(tree.Create, tree.Capture)
def _deferred(interp: AbstractInterpreter, node: tree.Create | tree.Capture) -> AbstractResult:
    """The body starts, now or after a refresh, with the locals as they are at this point."""
    solver = interp.solver
    made = solver.allocate(node, COEXPRESSION) if isinstance(node, tree.Create) else EXPRESSION
    saved = interp.state, interp.on_failure, interp.loops, interp.exits
    interp.on_failure, interp.loops = JoinPoint(), []
    interp.state |= (
        interp.unknown_globals | solver.state_bit(IN_COEXPRESSION) << interp.globals_shift
    )
    interp.epoch += 1
    results = interp.visit(node.body)
    if interp.state:
        now, later = interp.escape(results)
        solver.write(Part(made, RESULTS), now | later)
        solver.write(TRANSMITTED, now | later)
        interp.fail()
    interp.state, interp.on_failure, interp.loops, interp.exits = saved
    if isinstance(node, tree.Capture):
        solver.note_capture()
    return AbstractResult(ONE, made)
