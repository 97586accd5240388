"""Transfer functions for calls."""

from __future__ import annotations

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import FAILS, MANY, MAYBE, ONE
from icon_runtime.analysis.domain.results import (
    FAILURE,
    NOTHING,
    AbstractResult,
    ArgumentTypes,
    CallSummary,
    LocationKind,
)
from icon_runtime.analysis.domain.sites import ELEMENTS, Part
from icon_runtime.analysis.domain.typesets import (
    ANY,
    CSET,
    LIST,
    NUMBER,
    OPAQUE,
    PROCEDURE,
    RECORD,
    SCALAR,
    STRING,
    TOP,
    WIDTH,
)
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.analysis.transfer.builtins import BuiltinCall, procedures_named
from icon_runtime.analysis.transfer.interface import EVERY_STRUCTURE, TRANSMITTED
from icon_runtime.analysis.transfer.interpreter import AbstractInterpreter, transfer
from icon_runtime.analysis.transfer.operands import escaped_locations, integers, operands
from icon_runtime.analysis.transfer.structures import contents
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.program.model import Symbol
from icon_runtime.syntax import tree

_CallNode = tree.Call | tree.BraceCall | tree.Apply


@transfer(tree.Call, tree.BraceCall, tree.Apply)
def _call(interp: AbstractInterpreter, node: _CallNode) -> AbstractResult:
    symbol = _constant_callee(interp, node)
    callee = _visit_constant(interp, node.callee, symbol) if symbol else interp.visit(node.callee)
    written = (node.arguments,) if isinstance(node, tree.Apply) else node.arguments
    given, count = operands(interp, written)
    count = counts.product(callee.count, count)
    if not interp.state:
        return AbstractResult(count, 0)
    if isinstance(node, tree.BraceCall):
        made = interp.solver.allocate(node, LIST, "operands")
        interp.solver.write(Part(made, ELEMENTS), _arguments(interp, given).rest(0))
        given = [AbstractResult(ONE, made)]
    if symbol:
        own = _direct_call(interp, node, symbol, given)
    else:
        own = _computed_call(interp, node, callee, given)
    return own.counted(counts.product(count, own.count))


def _constant_callee(interp: AbstractInterpreter, node: _CallNode) -> Symbol | None:
    """The procedure, record or function that the callee is sure to be."""
    name = unwrapped(node.callee)
    symbol = interp.scope.symbols.get(name.name) if isinstance(name, tree.Name) else None
    return symbol if symbol and interp.solver.is_constant(symbol) else None


def _visit_constant(interp: AbstractInterpreter, name: tree.Expr, symbol: Symbol) -> AbstractResult:
    """Record a constant callee's result without reading its cell, which would give it a site."""
    result = AbstractResult(ONE, 0, (interp.location(LocationKind.CELL, symbol, PROCEDURE),))
    while isinstance(name, tree.Parentheses):
        interp.results[name], name = result, name.items[0]
    interp.results[name] = result
    return result


def _arguments(interp: AbstractInterpreter, given: list[AbstractResult]) -> ArgumentTypes:
    return ArgumentTypes(tuple([interp.dereference(each) for each in given]))


def _pass(
    interp: AbstractInterpreter, node: _CallNode, given: list[AbstractResult]
) -> tuple[ArgumentTypes, list[AbstractResult]]:
    """Dereference the arguments. Gives their types, and those that are written out one by one."""
    if isinstance(node, tree.Apply):
        structures = interp.solver.only(interp.dereference(given[0]), LIST | RECORD)
        return ArgumentTypes((), contents(interp.solver, structures)), []
    return _arguments(interp, given), given


def _direct_call(
    interp: AbstractInterpreter, node: _CallNode, symbol: Symbol, given: list[AbstractResult]
) -> AbstractResult:
    """The results of calling a constant, for one choice of arguments."""
    arguments, given = _pass(interp, node, given)
    if symbol.kind == "record":
        made = interp.solver.construct(node, symbol.name, arguments)
        return AbstractResult(
            interp.produce(node, ONE, may_raise=isinstance(node, tree.Apply)), made
        )
    if symbol.kind == "procedure":
        summary = interp.solver.call(node, symbol.name, arguments, _state_bits(interp))
        if not interp.errors_as_failure:
            # Otherwise the callee may survive an argument that it does not accept.
            for index, (each, types) in enumerate(zip(given, arguments.given, strict=True)):
                interp.require(each, types, summary.accepts >> WIDTH * index & ANY)
        return _returned(interp, node, summary, may_raise=isinstance(node, tree.Apply))
    function = FUNCTIONS[symbol.name]
    call = BuiltinCall(interp, node, function, arguments, given)
    result = call.results()
    call.narrow_arguments()
    result = result.counted(interp.produce(node, result.count))
    if function.converts and given and interp.solver.is_whole_program:
        interp.narrow(given[0], SCALAR)
    return result


def _state_bits(interp: AbstractInterpreter) -> int:
    return interp.state >> interp.globals_shift


def _returned(
    interp: AbstractInterpreter, node: tree.Expr, summary: CallSummary, *, may_raise: bool
) -> AbstractResult:
    """Add the control edges of a call that has this summary, and give its results."""
    interp.epoch += 1
    if may_raise and interp.errors_as_failure:
        interp.fail()
    interp.state &= summary.unset << interp.globals_shift | interp.locals_mask
    count = interp.produce(node, summary.count, may_raise=may_raise, assigns=summary.assigns)
    if not summary.later_types:
        return AbstractResult(count, summary.types)
    locations = escaped_locations(interp, summary.types, summary.later_types)
    return AbstractResult(count, summary.types, locations)


def _computed_call(
    interp: AbstractInterpreter,
    node: _CallNode,
    callee: AbstractResult,
    given: list[AbstractResult],
) -> AbstractResult:
    """The results of calling a value: the join of those of all that it may be."""
    solver = interp.solver
    types = interp.dereference(callee)
    if types and not types & ~NUMBER and not isinstance(node, tree.Apply):
        result = _selection(interp, callee, given)
        interp.produce(node, result.count, may_raise=False)
        return result
    arguments, given = _pass(interp, node, given)
    procedures = solver.only(types, PROCEDURE)
    if types & (STRING | CSET):
        procedures |= procedures_named(interp, callee.constants)
    if procedures & OPAQUE or not solver.is_whole_program:
        return _unknown_call(interp, node, types, arguments, given)
    interp.require(callee, types, PROCEDURE | SCALAR)
    summary, others = CallSummary(), []
    if types & NUMBER:
        spread = AbstractResult(MAYBE, arguments.more, escaped_locations(interp, arguments.more))
        others.append(spread if isinstance(node, tree.Apply) else _selection(interp, callee, given))
    for _, site in solver.sites(procedures):
        if site.origin == "procedure":
            summary = summary.join(solver.call(node, site.name, arguments, _state_bits(interp)))
        elif site.origin == "record":
            others.append(AbstractResult(ONE, solver.construct(node, site.name, arguments)))
        elif site.origin == "operator":
            others.append(AbstractResult(MAYBE, arguments.at(1) if "===" in site.name else SCALAR))
        else:
            function = FUNCTIONS[site.name]
            others.append(BuiltinCall(interp, node, function, arguments, given).results())
    for other in others:
        summary = summary.join(CallSummary(other.count, other.values, 0, _state_bits(interp)))
    result = _returned(interp, node, summary, may_raise=True)
    result.locations += tuple(location for other in others for location in other.locations)
    return result


def _selection(
    interp: AbstractInterpreter,
    callee: AbstractResult,
    given: list[AbstractResult],
) -> AbstractResult:
    """`i(e1, …, en)` produces the result of `ei` as it is, or fails if there is none."""
    numbers = integers(callee)
    choices = [*given, FAILURE]
    if numbers:
        size = len(given)
        chosen = {(n - 1 if n > 0 else size + n) if 0 < abs(n) <= size else size for n in numbers}
        choices = [choices[index] for index in sorted(chosen)]
    result = NOTHING
    for choice in choices:
        count = FAILS if choice is FAILURE else ONE
        result = result.join(choice, counts.either(result.count, count))
    for location in result.locations:
        # A later argument may have assigned to it.
        location.seen_types |= interp.current_types(location)
    return result


def _unknown_call(
    interp: AbstractInterpreter,
    node: tree.Expr,
    callee: int,
    arguments: ArgumentTypes,
    given: list[AbstractResult],
) -> AbstractResult:
    """A call of a value that may be any procedure. `callee` has its types."""
    solver = interp.solver
    interp.leave_for_unknown_code()
    for name in solver.call_any(arguments, _state_bits(interp)):
        BuiltinCall(interp, node, FUNCTIONS[name], arguments).results()
    variables = tuple(location for each in given for location in each.locations)
    if not (callee & (STRING | CSET | PROCEDURE) and solver.reflects()):
        count = interp.produce(node, MANY, assigns=-1)
        selected = variables if callee & SCALAR else ()
        return AbstractResult(count, TOP, escaped_locations(interp) + selected)
    # It may be an operator, as in ":="(x, 1) or "@"(x, c), which gets its operands as variables.
    binary = len(given) == 2 or isinstance(node, tree.Apply)
    assigned = variables if binary else ()
    solver.write(TRANSMITTED, TOP)
    if isinstance(node, tree.Apply):
        solver.write(EVERY_STRUCTURE, TOP)
    interp.assign(assigned, TOP, certain=False)
    count = interp.produce(node, MANY, assigns=-1)
    interp.assign(assigned, TOP, certain=False)
    return AbstractResult(count, TOP, (interp.location(LocationKind.NAMED, None, TOP), *variables))
