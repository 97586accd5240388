"""What the transfer functions share for making structures and reading their contents."""

from __future__ import annotations

from icon_runtime.analysis.domain.results import ArgumentTypes
from icon_runtime.analysis.domain.sites import (
    ANY_FIELD,
    DEFAULT,
    ELEMENTS,
    KEYS,
    MEMBERS,
    VALUES,
    Part,
)
from icon_runtime.analysis.domain.typesets import ANY, LIST, OPAQUE, RECORD, SET, STRUCTURE, TABLE
from icon_runtime.analysis.transfer.interface import SolverInterface
from icon_runtime.analysis.transfer.interpreter import AbstractInterpreter
from icon_runtime.syntax import tree

_ELEMENTS_OF = {LIST: ELEMENTS, SET: MEMBERS, RECORD: ANY_FIELD}


def parts(solver: SolverInterface, types: int, part: str) -> list[Part]:
    """The cells for the "elements", "keys" or "values" of the structures in a type set."""
    named = _ELEMENTS_OF if part == "elements" else {TABLE: KEYS if part == "keys" else VALUES}
    return [Part(solver.only(types, kind), name) for kind, name in named.items() if types & kind]


def contents(solver: SolverInterface, types: int, part: str = "elements") -> int:
    """The types in `parts`."""
    found = 0
    for each in parts(solver, types, part):
        found |= solver.read(each)
    return found


def combined(interp: AbstractInterpreter, node: tree.Expr, kind: int, sources: int) -> int:
    """A new list or set, with the elements of the structures of that kind in `sources`."""
    solver = interp.solver
    made = solver.allocate(node, kind)
    solver.write(Part(made, _ELEMENTS_OF[kind]), contents(solver, solver.only(sources, kind)))
    return made


def copied(interp: AbstractInterpreter, node: tree.Expr, types: int) -> int:
    """The types of a copy, to one level, of a value of the given types."""
    solver = interp.solver
    if types & OPAQUE:
        return types
    made = solver.only(types, ANY & ~STRUCTURE)
    for kind in (LIST, SET):
        if types & kind:
            made |= combined(interp, node, kind, types)
    if tables := solver.only(types, TABLE):
        made |= (table := solver.allocate(node, TABLE))
        for name in (KEYS, VALUES, DEFAULT):
            solver.write(Part(table, name), solver.read(Part(tables, name)))
    for record, site in solver.sites(solver.only(types, RECORD)):
        fields = solver.program.records[site.name].fields
        held = tuple(solver.read(Part(record, "." + each.name)) for each in fields)
        made |= solver.construct(node, site.name, ArgumentTypes(held))
    return made
