"""Writes the code of one routine, at a cursor.

The cursor is always where control is once everything written so far has succeeded. An operation
that can fail moves it into an `If`; a generator moves it into a `Loop`.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import Any

from icon_runtime.builtins.declaration import SCALARS
from icon_runtime.compiler import flow, templates
from icon_runtime.compiler.flow import Code, Label
from icon_runtime.compiler.lines import Line, line_of
from icon_runtime.compiler.output import Output
from icon_runtime.compiler.results import Dynamic, Value, likely, operand
from icon_runtime.machine.code import Origin, Port, Routine, Site, SuspendedGenerator
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

_VARIABLES_SHOWN = {"[]": 1, "[:]": 1, "?": 1, "!": 1, "@": 1, "apply": 1, "()": None}
"""How many operands these operations have yet to dereference when they meet an error."""


def _is_last(node: tree.Expr, form: str) -> bool:
    """Whether this operation is the last that the node does."""
    if isinstance(node, (tree.Augmented, tree.Section)):
        return form in (":=", "[:]")
    return form not in ("scan", "limit", "return", "suspend")


class Writer:
    def __init__(self, output: Output, routine: Routine, start: Span) -> None:
        self.output = output
        self.routine = routine
        self.inline = output.inline
        self.ticks = output.options.ticks
        self.merging = output.inline and not output.options.ports
        """Several expressions may be written as one piece of code."""
        self.code: Code = []
        self.cursor = self.code
        self.resumable = 0
        """Grows with each step towards the cursor that has more to do if control falls back."""
        self.held: tuple[SuspendedGenerator, ...] = ()
        self.scans: tuple[tuple[str, str], ...] = ()
        self.ported: tree.Expr | None = None
        """The innermost expression with ports that is being written."""
        self.operation: tuple[tree.Expr, list[ast.expr]] | None = None
        """That expression and its operands, while its own operation is being written."""
        self.joined: tuple[Code, str] = [], ""
        """The code after the latest fork, and the temporary in which each arm leaves its result."""
        self.stored_globals: set[str] = set()
        self.enclosed: set[str] = set()
        """The locals that a closure reaches."""
        self.iterations = 0
        """How many loops over Python iterables have been written."""
        self.plain_forms: list[tuple[str, ast.If, list[ast.stmt]]] = []
        """For a local, a block of code, and a quicker one for if no closure reaches the local."""
        self.located = start.reported
        """Of the latest operation written: icont gives this line to code with none of its own."""
        self.place = templates.place(output.add_site(Site(*self.located, routine)))
        self.following: dict[tree.Expr, Line] = {}
        self._numbers = count()
        self._arms: dict[str, list[tuple[flow.Seq, Origin]]] = {}
        self._dereferences: list[tuple[int, str]] = []
        """Those since the latest operation: the site of each, and the name of its value."""

    # Names and sites

    def new_name(self) -> str:
        return f"t{next(self._numbers)}"

    def temporary(self) -> ast.Name:
        return templates.name(self.new_name())

    def scratch(self) -> ast.Name:
        return templates.name(templates.SCRATCH)

    def at(self, node: tree.Expr, form: str = "", *operands: Value | Dynamic) -> None:
        """What is written next is this operation, as far as errors and the debugger can tell."""
        if not isinstance(node, tree.Apply):
            self.located = line_of(node) if form == "limit" else node.mark.reported
        names = tuple(operand(each.expr) for each in operands)
        origins = tuple(each.origin if isinstance(each, Value) else None for each in operands)
        shown = origins[: _VARIABLES_SHOWN.get(form, 0)]
        self._note_origins(shown)
        site = Site(*self.located, self.routine, form, names, shown if any(shown) else ())
        if self.following.get(node, self.located) != self.located and _is_last(node, form):
            site = site._replace(following=self.following[node])
        if self.output.options.ports:
            site = site._replace(node=node, held=self.held, scans=self.scans)
            self.operation = (node, [o.expr for o in operands]) if node is self.ported else None
        self.place = templates.place(self.output.add_site(site))
        while self._dereferences:
            number, value = self._dereferences.pop()
            if value in names:
                done = names.index(value)
                waiting = (None,) * done + origins[done:]
                self._note_origins(waiting)
                self.output.replace_site(number, site._replace(origins=waiting))
        self.note_line()

    def one_of(self, arms: list[tuple[flow.Seq, Origin]]) -> Origin:
        """The origin of a value from any of some arms, each with a place to note its own."""
        if len(different := {origin for _, origin in arms}) <= 1:
            return next(iter(different), None)
        self._arms[name := self.new_name()] = arms
        return "noted", name

    def _note_origins(self, origins: Sequence[Origin]) -> None:
        """Arms note their origins only once a traceback may show them."""
        for origin in origins:
            match origin:
                case ("noted", name):
                    for note, own in self._arms.pop(name, ()):
                        note.body += self.lines("x = own", x=templates.name(name), own=own)
                        self._note_origins([own])
                case ("subscript" | "section", _, base_origin, *_):
                    self._note_origins([base_origin])

    def note_line(self) -> None:
        if self.output.tracing:
            self.do("M.latest = line", line=self.located)

    def port(
        self, port: Port, node: tree.Node, value: Any = None, *, leads: bool = False, form: str = ""
    ) -> flow.Code:
        """The code of a port, in the debug build."""
        if not self.output.options.ports:
            return []
        span = node.span
        if isinstance(node, tree.Procedure):
            span = node.end if port is Port.FAILED else node.name.span
        flag = f"on {span.source.name}:{span.line}"
        site = Site(*span.reported, self.routine, node=node, port=port, flag=flag, leads=leads)
        site = site._replace(form=form, held=self.held, scans=self.scans)
        number = self.output.add_site(site)
        given = {"number": number, "value": value}
        report = templates.statements("port(number, value)", templates.place(number), given)
        return [flow.Ports(flag, report)]

    def report(self, port: Port, node: tree.Node, value: Any = None) -> None:
        self.cursor += self.port(port, node, value)

    def tick(self) -> None:
        if self.ticks:
            self.do("if next(fuel, True): alarm()")

    # Statements

    def expr(self, pattern: str, /, **given: Any) -> ast.expr:
        return templates.expression(pattern, self.place, given)

    def lines(self, pattern: str, /, **given: Any) -> Code:
        return [*templates.statements(pattern, self.place, given)]

    def do(self, pattern: str, /, **given: Any) -> None:
        self.cursor += templates.statements(pattern, self.place, given)

    def keep(self, value: Any) -> ast.Name:
        """Evaluate into a new temporary."""
        temporary = self.temporary()
        self.do("temporary = value", temporary=temporary, value=value)
        return temporary

    def take(self, value: Value) -> ast.expr:
        """For a value's only use: the expression just kept for it, if any, instead of its name."""
        if not (isinstance(value.expr, ast.Name) and (wanted := value.expr.id)[0] == "t"):
            return value.expr
        match self.cursor[-1:]:
            case [ast.Assign([ast.Name(kept)], expr)] if self.merging and kept == wanted:
                self.cursor.pop()
                return expr
        if self.output.options.fast_paths:
            # Both lanes must keep the same things alive, for the debugger lists co-expressions.
            last = likely(value.types) <= SCALARS and all(h.latest != wanted for h in self.held)
        else:
            last = self.cursor is self.joined[0] and not self.cursor and wanted == self.joined[1]
        if not last:
            return value.expr
        self.output.last_uses.add(mention := templates.name(wanted))
        return mention

    def enter(self, step: flow.If | flow.Loop | flow.Block | flow.Seq | flow.Fork) -> None:
        self.cursor.append(step)
        self.cursor = step.body

    def require(self, test: ast.expr) -> None:
        """Fail unless a Python test holds."""
        rejection: Code = []
        if self.operation:
            node, operands = self.operation
            rejection = self.port(Port.REJECT, node, self.expr("(*x,)", x=operands))
        self.enter(flow.If(test, [], rejection))

    def unless_failed(self, outcome: ast.expr) -> ast.Name:
        result = self.temporary()
        self.require(self.expr("(result := outcome) is not FAIL", result=result, outcome=outcome))
        return result

    def each(self, iterable: ast.expr) -> ast.Name:
        result = self.temporary()
        self.iterations += 1
        self.loop(flow.Loop(result, iterable))
        return result

    def loop(self, loop: flow.Loop) -> None:
        cursor = self.cursor
        self.enter(loop)
        self.resumable += 1
        self.tick()
        if self.output.tracing:
            cursor += self.lines("M.latest = line", line=self.located)

    def block(self) -> Label:
        label = Label()
        self.enter(flow.Block(label))
        return label

    def on_return(self, code: Code) -> None:
        """Run `code` if control falls back to this point: never when it is abandoned."""
        if code:
            cursor = self.cursor
            self.enter(flow.Seq())
            cursor += code
            self.resumable += 1

    def leave(self, *steps: flow.Step) -> Value:
        """Control goes elsewhere, or falls back. What is written next is never reached."""
        self.cursor += steps
        self.cursor = []
        return Value(templates.constant(None), frozenset())

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Write code after which, whether it succeeds or not, control comes back here."""
        state = self.cursor, self.resumable, self.held
        self.enter(flow.Seq())
        yield
        self.cursor, self.resumable, self.held = state
