"""Ports: calls that report an expression's start, result, resumption and failure to an observer.

The first expression to start on a line *leads* it: a line breakpoint stops there, so it has ports
even if it is a leaf. Each source line has two flags, which are Python globals. One guards the ports
at which a line breakpoint stops, and the other guards the rest.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from icon_runtime.builtins.catalog import KEYWORDS
from icon_runtime.builtins.declaration import ONE
from icon_runtime.compiler.emit.emitter import Emitter
from icon_runtime.compiler.emit.results import NamedLvalue, Result, Rvalue, SlotLvalue
from icon_runtime.compiler.emit.sites import SiteRecorder
from icon_runtime.compiler.emit.unit import UnitBuilder
from icon_runtime.compiler.emit.variables import VariableAccess
from icon_runtime.compiler.instrument.writes import WriteWriter
from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import Code, Op, PortsOp
from icon_runtime.machine.code import Port, Site
from icon_runtime.syntax import tree

_LEAVES = (tree.Name, tree.NumberLiteral, tree.StringLiteral, tree.CsetLiteral)


def _is_leaf(node: tree.Expr) -> bool:
    """Whether a node only names a value or a variable, so that a stop there would show nothing."""
    if isinstance(node, tree.Keyword):
        return KEYWORDS[node.name].results == ONE
    return isinstance(node, _LEAVES)


def is_grouping(node: tree.Expr) -> bool:
    """Whether a node is just parentheses around one expression."""
    return isinstance(node, tree.Parentheses) and len(node.items) == 1


class PortWriter:
    """Writes nothing in a build without ports."""

    def __init__(
        self,
        unit: UnitBuilder,
        code: Emitter,
        sites: SiteRecorder,
        variables: VariableAccess,
        writes: WriteWriter,
    ) -> None:
        self._unit = unit
        self._code = code
        self._sites = sites
        self._vars = variables
        self._writes = writes
        self._open: list[tree.Expr] = []
        """The expressions with ports that are being written, innermost last."""
        self._led_lines: set[tuple[object, int]] = set()
        self._leaders: set[tree.Expr] = set()
        self.on_error: dict[Op, Code] = {}
        """The REJECT port of an operation that `&error` makes fail, by the op it falls out of."""

    # Which expressions have ports

    def selects(self, node: tree.Expr) -> bool:
        """Decide whether a node has ports. It becomes its line's leader if there is none yet."""
        if node in self._leaders:
            return True
        if isinstance(node, (tree.Compound, tree.Empty)) or is_grouping(node):
            return False
        line = node.span.source, node.span.line
        if line not in self._led_lines:
            self._led_lines.add(line)
            self._leaders.add(node)
        return node in self._leaders or self._unit.options.leaves or not _is_leaf(node)

    def starts_line(self, node: tree.Expr) -> bool:
        return node in self._leaders

    @contextmanager
    def testing_case_label(self, case: tree.Case, clause: tree.CaseClause) -> Iterator[None]:
        """Keep a clause's label from leading, so that a breakpoint stops only if it is chosen."""
        source, body = clause.span.source, clause.body
        lines = range(max(clause.span.line, case.subject.span.after().line + 1), body.span.line + 1)
        own = {(source, line) for line in lines}
        self._led_lines |= own
        yield
        self._led_lines -= own
        if own and all(isinstance(each, tree.Compound | tree.Empty) for each in tree.walk(body)):
            self._leaders.add(body)

    # The four ports of an expression

    def begin(self, node: tree.Expr) -> None:
        """Write the ports that come before a node's code: START, and FAIL on backtrack."""
        self._code.extend(self.code_for(Port.START, node, starts_line=self.starts_line(node)))
        self._code.on_backtrack(self.code_for(Port.FAIL, node))
        self._open.append(node)
        self._sites.end_operation()

    def end(self, result: Result) -> None:
        """Write the ports that come after it: RESULT, and RESUME on backtrack."""
        if self._unit.assumptions.features.errors_as_failure:
            self._note_error_port()
        node = self._open.pop()
        self._sites.end_operation()
        self.report(Port.RESULT, node, self.value_of(result))
        self._code.on_backtrack(self.code_for(Port.RESUME, node))

    def _note_error_port(self) -> None:
        owner = self._sites.operation_owner
        if owner and owner not in self.on_error and (code := self.rejection_code()):
            self.on_error[owner] = code

    # Single ports

    def code_for(
        self,
        port: Port,
        node: tree.Node,
        value: Any = None,
        *,
        starts_line: bool = False,
        form: str = "",
    ) -> Code:
        """Return the code of a port, without appending it."""
        if not self._unit.options.ports:
            return []
        span = node.span
        if isinstance(node, tree.Procedure):
            span = node.end if port is Port.FAILED else node.name.span
        kind = "at" if starts_line or port is Port.AGAIN else "on"
        flag, keys = f"{kind} {span.source.name}:{span.line}", self._writes.keys_at(port, node)
        site = Site(*span.reported, self._sites.routine, form, node=node, port=port, flag=flag)
        site = site._replace(
            starts_line=starts_line,
            suspended=self._code.suspended,
            scans=self._code.scans,
            writes=keys[1],
        )
        number = self._unit.add_site(site)
        given = {"number": number, "value": value}
        call = templates.statements("port(number, value)", templates.position(number), given)
        return [PortsOp(flag, call, self._writes.trigger(port, node, keys, number))]

    def report(self, port: Port, node: tree.Node, value: Any = None) -> None:
        self._code.extend(self.code_for(port, node, value))

    def rejection_code(self) -> Code:
        """Return a REJECT port for the operation being written, if its own node has ports."""
        match self._sites.operation:
            case node, operands if self._open and node is self._open[-1]:
                return self.code_for(Port.REJECT, node, self._code.expr("(*x,)", x=operands))
        return []

    def value_of(self, result: Result) -> ast.expr:
        """Return an expression for a result's value that is evaluated only if the port is on."""
        match result:
            case Rvalue() | NamedLvalue():
                return result.expr
            case SlotLvalue():
                return result.old
        return self._code.expr("peek(x)", x=self._vars.as_object(result))
