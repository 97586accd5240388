"""The transfer function for a call of a built-in function, driven by its declaration."""

from __future__ import annotations

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import FAILS, MAYBE, ONE, Count
from icon_runtime.analysis.domain.results import AbstractResult, Constants, LocationKind
from icon_runtime.analysis.domain.typesets import ANY, NULL, SCALAR, arithmetic, named
from icon_runtime.analysis.transfer.interface import (
    ANY_FIELD,
    ELEMENTS,
    ENTRIES,
    ArgumentTypes,
    SolverInterface,
)
from icon_runtime.analysis.transfer.interpreter import AbstractInterpreter
from icon_runtime.analysis.transfer.operands import count_of
from icon_runtime.builtins.declaration import BuiltinFunction, Effect, Gives, Needs
from icon_runtime.syntax import tree

_BY_NAME = Needs.PROCEDURES_BY_NAME | Needs.VARIABLES_BY_NAME


def builtin_call(
    interp: AbstractInterpreter,
    node: tree.Expr,
    function: BuiltinFunction,
    arguments: ArgumentTypes,
    given: list[AbstractResult],
) -> AbstractResult:
    """The results for one choice of arguments. `arguments` has the types of `given`."""
    record_effects(interp.solver, function, arguments)
    if function.stores is None or Effect.CHANGES_STRUCTURE in function.effects:
        interp.epoch += 1
    first = _argument(arguments, 0)
    types = _result_types(interp.solver, function, first)
    count = interp.produce(node, _count(function, first, given[0].constants if given else None))
    if function.variable:
        return AbstractResult(count, 0, (interp.location(LocationKind.NAMED, None, ANY),))
    return AbstractResult(count, types)


def record_effects(
    solver: SolverInterface, function: BuiltinFunction, arguments: ArgumentTypes
) -> None:
    """Tell the solver of a call's reflection and heap writes."""
    if function.needs and function.needs & _BY_NAME:
        solver.note_reflection()
    if function.stores is None:
        for key in (ELEMENTS, ENTRIES, ANY_FIELD):
            solver.write(key, ANY)
        return
    for store in function.stores:
        if named(store.only_if) != ANY and not _argument(arguments, 0) & named(store.only_if):
            continue
        types = ANY
        if store.argument is not None:
            types = _argument(arguments, store.argument)
            for later in arguments[store.argument + 1 :] if store.rest and arguments else ():
                types |= later
        solver.write(ELEMENTS if store.into == "elements" else ENTRIES, types)


def _argument(arguments: ArgumentTypes, index: int) -> int:
    """The types of one argument. An omitted argument is null."""
    return ANY if arguments is None else arguments[index] if index < len(arguments) else NULL


def _result_types(solver: SolverInterface, function: BuiltinFunction, first: int) -> int:
    declared = named(function.types)
    match function.gives:
        case Gives.DECLARED:
            return declared
        case Gives.FIRST_ARGUMENT:
            return solver.recover_types(declared & first, declared)
        case Gives.NUMBER:
            return solver.recover_types(arithmetic(first), declared)
        case Gives.ELEMENT:
            return solver.read(ELEMENTS)


def _count(function: BuiltinFunction, first: int, constants: Constants) -> Count:
    """The declared count, narrowed by the constants or else the types of the first argument."""
    declared = count_of(function.results)
    if constants and function.succeeds_for:
        answers = set(map(function.succeeds_for, constants))
        if answers == {True}:
            return ONE if declared.most == 1 else declared._replace(least=max(declared.least, 1))
        if answers == {False}:
            return FAILS
        if None not in answers:
            return counts.or_failure(declared)
    if function.converts and first:
        return FAILS if not first & SCALAR else MAYBE if first & ~named(function.converts) else ONE
    return declared
