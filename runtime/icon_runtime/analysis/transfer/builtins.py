"""What a call of a built-in function does, according to its declaration."""

from __future__ import annotations

from collections.abc import Sequence

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import FAILS, MAYBE, ONE, Count
from icon_runtime.analysis.domain.results import (
    AbstractResult,
    ArgumentTypes,
    Constants,
    LocationKind,
)
from icon_runtime.analysis.domain.sites import DEFAULT, ELEMENTS, MEMBERS, SHIFTED, Part
from icon_runtime.analysis.domain.typesets import (
    ANY,
    CSET,
    LIST,
    NULL,
    OPAQUE,
    PROCEDURE,
    SCALAR,
    SET,
    STRING,
    TABLE,
    TOP,
    arithmetic,
    named,
    opaque,
)
from icon_runtime.analysis.transfer.folding import folded_call
from icon_runtime.analysis.transfer.interface import EVERY_STRUCTURE, SIMPLE_OPERATORS
from icon_runtime.analysis.transfer.interpreter import AbstractInterpreter
from icon_runtime.analysis.transfer.operands import count_of, integers
from icon_runtime.analysis.transfer.structures import contents, copied, parts
from icon_runtime.builtins.declaration import BuiltinFunction, Effect, Needs
from icon_runtime.builtins.flows import Argument, Contents, Derived, Flow, New, Pair, When
from icon_runtime.machine.values.core import FAIL
from icon_runtime.syntax import tree

_BY_NAME = Needs.PROCEDURES_BY_NAME | Needs.VARIABLES_BY_NAME
_NEW = {"list": (LIST, ELEMENTS), "set": (SET, MEMBERS), "table": (TABLE, DEFAULT)}


class BuiltinCall:
    """One call. `given` has the abstract results of the arguments, if they are written out."""

    def __init__(
        self,
        interp: AbstractInterpreter,
        node: tree.Expr,
        function: BuiltinFunction,
        arguments: ArgumentTypes,
        given: Sequence[AbstractResult] = (),
    ) -> None:
        self._interp, self._solver, self._node = interp, interp.solver, node
        self._function, self._arguments, self._given = function, arguments, given

    def results(self) -> AbstractResult:
        """Record the call's effects, and give its results. It adds no control edges."""
        function, solver = self._function, self._solver
        if folded := folded_call(function, self._given):
            return folded
        self._record_stores()
        if function.needs and function.needs & _BY_NAME and function.gives != (Derived.PROCEDURE,):
            solver.note_reflection()
            if not function.runs:
                # Foreign code may call any procedure by its name.
                solver.call_any(
                    ArgumentTypes((), TOP), self._interp.state >> self._interp.globals_shift
                )
        count = _count(function, self._arguments.at(0), self._first_constants())
        if function.variable:
            return AbstractResult(count, 0, (self._interp.location(LocationKind.NAMED, None, TOP),))
        declared = named(function.types)
        if function.gives is None:
            return AbstractResult(count, opaque(declared))
        types = solver.only(self._union(function.gives), declared)
        return AbstractResult(count, solver.recover_types(types, opaque(declared)))

    def narrow_arguments(self) -> None:
        """Narrow each argument to the types that are no error."""
        function = self._function
        if not function.results.least and len(self._given) > 2:
            # iconx fails for a position out of range before it checks the other arguments.
            return
        for parameter, given, types in zip(
            function.fixed, self._given, self._arguments.given, strict=False
        ):
            accepted = named(parameter.conversion.accepts)
            self._interp.require(given, types, accepted | (parameter.default is not FAIL and NULL))

    def _first_constants(self) -> Constants:
        return self._given[0].constants if self._given else None

    def _record_stores(self) -> None:
        function, solver, first = self._function, self._solver, self._arguments.at(0)
        if function.stores is None:
            solver.write(EVERY_STRUCTURE, TOP)
        elif Effect.CHANGES_STRUCTURE not in function.effects:
            return
        self._interp.epoch += 1
        if function.fixed:
            first = solver.only(first, named(function.fixed[0].conversion.accepts))
        if first & LIST and not function.keeps_positions:
            solver.write(Part(solver.only(first, LIST), SHIFTED), 1)
        for store in function.stores or ():
            for part in parts(solver, first, store.into):
                solver.write(part, self._types(store.flow))

    def _union(self, flows: Sequence[Flow]) -> int:
        types = 0
        for flow in flows:
            types |= self._types(flow)
        return types

    def _types(self, flow: Flow) -> int:
        solver, arguments = self._solver, self._arguments
        first = arguments.at(0)
        match flow:
            case Argument(at, rest):
                return arguments.at(at) | (arguments.rest(at) if rest else 0)
            case Contents(part):
                return contents(solver, first, part)
            case New(kind_name, holds):
                kind, part_name = _NEW[kind_name]
                made = solver.allocate(self._node, kind, self._function.name)
                solver.write(Part(made, part_name), self._union(holds))
                return made
            case Pair():
                pair = self._types(flow.first), self._types(flow.second)
                return solver.allocate(self._node, LIST, "pair", pair) if all(pair) else 0
            case When(at, among):
                return self._types(flow.flow) if self._may_be(at, among) else 0
            case Derived.NUMBER:
                return arithmetic(first)
            case Derived.COPY:
                return copied(self._interp, self._node, first)
            case Derived.TYPE_NAME:
                return STRING
            case Derived.PROCEDURE:
                by_name = first & (STRING | CSET) and procedures_named(
                    self._interp, self._first_constants()
                )
                return solver.only(first, PROCEDURE) | by_name

    def _may_be(self, index: int, among: tuple[int | None, ...]) -> bool:
        types = self._arguments.at(index)
        if types & NULL and None in among:
            return True
        numbers = integers(self._given[index]) if index < len(self._given) else None
        return any(each in among for each in numbers) if numbers else bool(types & SCALAR)


def procedures_named(interp: AbstractInterpreter, names: Constants) -> int:
    """The types of the procedures that some strings name. None stands for any string."""
    solver = interp.solver
    if not (names and all(map(_is_known_name, names))):
        solver.note_reflection()
        return PROCEDURE | OPAQUE
    types = 0
    for name in names:
        types |= solver.procedures_named(name)
    return types


def _is_known_name(name: object) -> bool:
    return isinstance(name, str) and (name.isidentifier() or name in SIMPLE_OPERATORS)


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
        return (
            FAILS
            if not first & SCALAR
            else MAYBE
            if first & ANY & ~named(function.converts)
            else ONE
        )
    return declared
