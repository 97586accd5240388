"""Sends each expression to its handler, and holds the parts that handlers write code with.

A handler writes a node's code, leaves the cursor where the node has produced a result, and returns
that result. The handlers are in `expressions`, and `units` imports them all.
"""

from __future__ import annotations

import ast
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar

from icon_runtime.builtins.declaration import TYPES
from icon_runtime.compiler.build.flow import FlowWriter
from icon_runtime.compiler.emit.emitter import Emitter
from icon_runtime.compiler.emit.results import Result, Rvalue, Want, untrusted
from icon_runtime.compiler.emit.sites import SiteRecorder
from icon_runtime.compiler.emit.temporaries import Temporaries
from icon_runtime.compiler.emit.type_tests import TypeTests
from icon_runtime.compiler.emit.unit import UnitBuilder
from icon_runtime.compiler.emit.variables import VariableAccess
from icon_runtime.compiler.instrument.histories import HistoryWriter
from icon_runtime.compiler.instrument.ports import PortWriter, is_grouping
from icon_runtime.compiler.instrument.ticks import TickWriter
from icon_runtime.compiler.instrument.writes import WriteWriter
from icon_runtime.compiler.ir.ops import BlockLabel
from icon_runtime.machine.code import Routine
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

_Handler = TypeVar("_Handler", bound=Callable[..., Result])
_HANDLERS: dict[type, Callable[..., Result]] = {}


def translates(*kinds: type[tree.Expr]) -> Callable[[_Handler], _Handler]:
    """Register the decorated function as the handler of these classes of node."""

    def register(handler: _Handler) -> _Handler:
        _HANDLERS.update(dict.fromkeys(kinds, handler))
        return handler

    return register


@dataclass
class EnclosingLoop:
    """An Icon loop that is being written, as `break` and `next` see it."""

    broken: BlockLabel
    """The target of `break`."""
    scans: int
    """The number of scans that are open outside the loop."""
    next: BlockLabel | None = None
    """The target of `next`. None in the generator of `every` or `suspend`, where `next` fails."""
    breaks: list[tree.Expr] = field(default_factory=list)
    """The operands of the loop's `break`s, which are evaluated outside it."""
    which: ast.Name | None = None
    """The temporary that holds the index in `breaks` of the one that ran."""


class Translator:
    """Translates one routine: a procedure, or the body of a `create` or a captured expression."""

    def __init__(
        self, unit: UnitBuilder, scope: Scope, routine: Routine, start: Span, *, variables: bool
    ) -> None:
        self.unit = unit
        self.options = unit.options
        self.assumptions = unit.assumptions
        self.scope = scope
        self.routine = routine
        self.returns_variables = variables
        """The routine's results are not dereferenced."""

        # Each part knows only the parts that it is given.
        following = unit.assumptions.following(scope.procedure)
        self.temps = temps = Temporaries()
        self.code = code = Emitter(temps)
        self.types = TypeTests(unit, code)
        self.sites = sites = SiteRecorder(unit, code, temps, routine, start.reported, following)
        self.vars = VariableAccess(unit, code, temps, sites)
        self.ticks = TickWriter(code, enabled=unit.options.ticks)
        self.writes = WriteWriter(unit, code, self.vars, scope, routine)
        self.ports = PortWriter(unit, code, sites, self.vars, self.writes)
        self.histories = HistoryWriter(unit, code, self.vars, self.ports)
        self.flow = FlowWriter(unit, code, temps, sites, self.ports, self.ticks, self.histories)

        # The context of the expression that is being translated.
        self.loops: list[EnclosingLoop] = []
        """The enclosing loops, innermost last."""
        self.read_only = False
        """Nothing in the enclosing bounded expression changes a variable: see `bounded`."""
        self.overrides: dict[tree.Expr, Callable[[tree.Expr], Result]] = {}
        """Functions that an enclosing handler has asked to translate these nodes, once each."""

    def translate(self, node: tree.Expr, want: Want) -> Result:
        if self.overrides and node in self.overrides:
            return self.overrides.pop(node)(node)
        if want in (Want.CONTAINER, Want.TARGET) and not _tells_variable_uses_apart(node):
            want = Want.VARIABLE
        handler = _HANDLERS[type(node)]
        if self.options.writes:
            self.writes.begin(node)
        if self.options.ports and self.ports.selects(node):
            self.ports.begin(node)
            result = handler(self, node, max(want, Want.VALUE))
            self.histories.record(node, result)
            self.ports.end(result)
        else:
            result = handler(self, node, want)
        if self.options.writes:
            self.writes.end(node, result)
        if want is Want.NOTHING:
            return result
        if (types := self.assumptions.types(node)) is not TYPES:
            result = replace(result, types=result.types & types)
        elif self.options.fast_paths:
            inferred = self.assumptions.inferred_types(node)
            result = replace(result, types=untrusted(result.types, inferred))
        # A context that wants a variable may use the result after other code has run.
        if want > Want.VALUE and isinstance(result, Rvalue):
            return self.vars.snapshot(result)
        return result


def _tells_variable_uses_apart(node: tree.Expr) -> bool:
    """Whether a node's handler has cheaper code for `Want.CONTAINER` and `Want.TARGET`."""
    return (
        isinstance(node, tree.Subscript)
        or is_grouping(node)
        or (isinstance(node, tree.Unary) and node.op in "/\\")
    )
