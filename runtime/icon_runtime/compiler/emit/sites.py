"""Ties generated code to the Icon operations that it performs.

A `Site` records one operation: its line, its form, and the Python names of its operands. The site's
number is the Python line number of the operation's code, so a traceback or the debugger can
describe any Python frame, and running code keeps no records.

Icon's tracebacks show some operands as variables, which compiled code has already dereferenced. An
`Origin` says how to rebuild the variable from the frame's locals.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from icon_runtime.compiler.emit.emitter import Emitter
from icon_runtime.compiler.emit.results import DynamicResult, Rvalue, operand
from icon_runtime.compiler.emit.temporaries import Temporaries
from icon_runtime.compiler.emit.unit import UnitBuilder
from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import Code, LineOp, Op, SeqOp
from icon_runtime.compiler.ir.templates import AstPosition
from icon_runtime.compiler.lines import SourceLine, line_of
from icon_runtime.machine.code import Origin, Routine, Site
from icon_runtime.syntax import tree

_VARIABLES_SHOWN = {"[]": 1, "[:]": 1, "?": 1, "!": 1, "@": 1, "apply": 1, "()": None}
"""By form, how many leading operands a traceback shows as variables. None means all."""


def _is_last(node: tree.Expr, form: str) -> bool:
    """Whether the operation of this form is the last that the node performs."""
    if isinstance(node, (tree.Augmented, tree.Section)):
        return form in (":=", "[:]")
    return form not in ("scan", "limit", "return", "suspend")


class SiteRecorder:
    def __init__(
        self,
        unit: UnitBuilder,
        code: Emitter,
        temps: Temporaries,
        routine: Routine,
        start: SourceLine,
        following: dict[tree.Expr, SourceLine],
    ) -> None:
        self._unit = unit
        self._code = code
        self._temps = temps
        self.routine = routine
        self.following = following
        """The line that Icon reports for an operation that another follows: see `lines`."""
        self.operation: tuple[tree.Expr, list[ast.expr]] | None = None
        """In a build with ports, the node and operands of the operation being written."""
        self.operation_owner: Op | None = None
        """The op that an error in `operation` falls out of."""
        self._line = start
        """The latest operation's line, which icont also gives to code that has none of its own."""
        self._arm_origins: dict[str, list[tuple[SeqOp, Origin]]] = {}
        self._dereferences: list[tuple[int, str]] = []
        """The site and the temporary of each dereference since the latest operation."""
        self.at_line(start)

    def at_line(self, line: SourceLine) -> None:
        """Attribute the code written next to a line, but to no operation."""
        self._code.position = templates.position(self._unit.add_site(Site(*line, self.routine)))

    def at(self, node: tree.Expr, form: str = "", *operands: Rvalue | DynamicResult) -> None:
        """Attribute the code written next to an operation of `node`. See `Site` for `form`."""
        if not isinstance(node, tree.Apply):
            self._line = line_of(node) if form == "limit" else node.mark.reported
        names = tuple(operand(each.expr) for each in operands)
        origins = tuple(each.origin if isinstance(each, Rvalue) else None for each in operands)
        shown = origins[: _VARIABLES_SHOWN.get(form, 0)]
        self._record_origins(shown)
        site = Site(*self._line, self.routine, form, names, shown if any(shown) else ())
        if self.following.get(node, self._line) != self._line and _is_last(node, form):
            site = site._replace(following=self.following[node])
        if self._unit.options.ports:
            site = site._replace(node=node, suspended=self._code.suspended, scans=self._code.scans)
            self.operation = node, [each.expr for each in operands]
            self.operation_owner = self._code.owner
        self._code.position = templates.position(self._unit.add_site(site))
        self._adopt_dereferences(site, origins)
        if form not in ("return", "suspend"):
            # The trace of these two sets the line itself.
            self.trace_line()

    @contextmanager
    def ahead_at(self, node: tree.Expr, form: str) -> Iterator[None]:
        """Like `at`, for code that is written early. Code after it keeps the line that it had."""
        line, position = self._line, self._code.position
        self.at(node, form)
        yield
        self._line, self._code.position = line, position

    def end_operation(self) -> None:
        self.operation = None

    def for_dereference(self, value: ast.Name) -> AstPosition:
        """Reserve a site for a dereference into `value` that can raise an error.

        Icon blames the operation that uses the value, so the next call of `at` fills the site in.
        """
        number = self._unit.add_site(self._unit.site(self._code.position["lineno"]))
        self._dereferences.append((number, value.id))
        return templates.position(number)

    def _adopt_dereferences(self, site: Site, origins: tuple[Origin, ...]) -> None:
        """When one operand cannot be dereferenced, it and those after it are still variables."""
        while self._dereferences:
            number, value = self._dereferences.pop()
            if value in site.operands:
                done = site.operands.index(value)
                waiting = (None,) * done + origins[done:]
                self._record_origins(waiting)
                self._unit.replace_site(number, site._replace(origins=waiting))

    def merge_origins(self, arms: list[tuple[SeqOp, Origin]]) -> Origin:
        """Return the origin of a value that comes from any one of several arms.

        If the arms' origins differ, each arm must store its own at run time, in its placeholder.
        """
        if len(different := {origin for _, origin in arms}) <= 1:
            return next(iter(different), None)
        self._arm_origins[name := self._temps.new_name()] = arms
        return "noted", name

    def _record_origins(self, origins: Sequence[Origin]) -> None:
        """Fill the placeholders of `merge_origins`, now that a traceback may need these origins."""
        for origin in origins:
            match origin:
                case ("noted", name):
                    for placeholder, own in self._arm_origins.pop(name, ()):
                        target = templates.name(name)
                        placeholder.body += self._code.statements("x = own", x=target, own=own)
                        self._record_origins([own])
                case ("subscript" | "section", _, base_origin, *_):
                    self._record_origins([base_origin])

    def trace_line_code(self) -> Code:
        """Return code that tells `&trace` the current line, if the build supports tracing."""
        if not self._unit.tracing:
            return []
        given = {"line": self._line}
        return [*map(LineOp, templates.statements("M.latest = line", self._code.position, given))]

    def trace_line(self) -> None:
        self._code.extend(self.trace_line_code())
