"""The transfer function for a statement that has a syntax error.

A program with one cannot run, so nothing here reaches the compiler. Modular analysis assumes the
worst of the statement. Whole-program analysis assumes only what its text suggests, because a value
of unknown origin would spread to every structure while the user types.
"""

from __future__ import annotations

import re

from icon_runtime.analysis.domain.counts import MANY
from icon_runtime.analysis.domain.results import AbstractResult
from icon_runtime.analysis.domain.typesets import ANY, TOP
from icon_runtime.analysis.transfer.interpreter import AbstractBranch, AbstractInterpreter, transfer
from icon_runtime.analysis.transfer.operands import escaped_locations
from icon_runtime.syntax import tree

_ASSIGNMENT = re.compile(r"\s*(?:[^\w\s]{0,4}:=|<-)")
_RETURN = re.compile(r"\b(?:return|suspend|fail)\b")


@transfer(tree.Broken)
def _broken(interp: AbstractInterpreter, node: tree.Broken) -> AbstractResult:
    is_modular = not interp.solver.is_whole_program
    # Without `OPAQUE` or a site, a type set stands for no structure or procedure in particular.
    unknown = TOP if is_modular else ANY
    if is_modular:
        interp.forget_locals()
    interp.exits += 1
    interp.may_return_anything |= bool(_RETURN.search(node.span.text))
    for name in node.names:
        variable = interp.visit(name)
        if _ASSIGNMENT.match(name.span.source.text, name.span.end):
            interp.assign(variable.locations, unknown, certain=False)
    interp.produce(node, MANY)
    result = AbstractResult(MANY, unknown, escaped_locations(interp, unknown))
    for loop in interp.loops:
        loop.branches.append(AbstractBranch(interp.state, loop.outer, result))
    return result
