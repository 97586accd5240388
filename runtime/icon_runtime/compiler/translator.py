"""Translates expressions: finds each node's handler, and has the means that handlers share.

A handler writes a node's code, leaves the cursor where the node has produced a result, and
returns that result. The families of handlers are in the modules that `program` imports.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TypeVar

from icon_runtime.builtins.catalog import KEYWORDS
from icon_runtime.builtins.declaration import ONE, TYPES
from icon_runtime.compiler import flow, histories, templates
from icon_runtime.compiler.flow import Label
from icon_runtime.compiler.output import Output
from icon_runtime.compiler.results import Dynamic, Result, Types, Value, Want, untrusted
from icon_runtime.compiler.steps import StepWriter
from icon_runtime.machine.code import Origin, Port, Routine, SuspendedGenerator
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

_Handler = TypeVar("_Handler", bound=Callable[..., Result])
_HANDLERS: dict[type, Callable[..., Result]] = {}
_LEAVES = (tree.Name, tree.NumberLiteral, tree.StringLiteral, tree.CsetLiteral)


def translates(*kinds: type[tree.Expr]) -> Callable[[_Handler], _Handler]:
    def register(handler: _Handler) -> _Handler:
        _HANDLERS.update(dict.fromkeys(kinds, handler))
        return handler

    return register


def _is_leaf(node: tree.Expr) -> bool:
    """Whether it just stands for a value or a variable, so that a stop there would tell nothing."""
    if isinstance(node, tree.Keyword):
        return KEYWORDS[node.name].results == ONE
    return isinstance(node, _LEAVES)


def _is_grouping(node: tree.Expr) -> bool:
    return isinstance(node, tree.Parentheses) and len(node.items) == 1


@dataclass
class OpenLoop:
    """A loop that `break` and `next` can leave."""

    broken: Label
    scans: int
    """How many scans were open outside it."""
    next: Label | None = None
    """None where `next` merely fails: in the generator of `every` and `suspend`."""
    breaks: list[tree.Expr] = field(default_factory=list)
    which: ast.Name | None = None
    """Holds the index of the value that was broken with."""


class Translator(StepWriter):
    def __init__(
        self, output: Output, scope: Scope, routine: Routine, start: Span, *, variables: bool
    ) -> None:
        super().__init__(output, routine, start)
        self.facts = output.facts
        self.scope = scope
        self.following = self.facts.following(scope.procedure)
        self.variables = variables
        """The routine's results stay variables."""
        self.loops: list[OpenLoop] = []
        self.inert = False
        """Nothing in the enclosing bounded expression changes a variable."""
        self._lines: set[tuple[object, int]] = set()
        self._generators: dict[tree.Expr, SuspendedGenerator] = {}
        self.leading: set[tree.Expr] = set()

    def translate(self, node: tree.Expr, want: Want) -> Result:
        if want in (Want.CONTAINER, Want.TARGET) and not (
            isinstance(node, tree.Subscript)
            or _is_grouping(node)
            or (isinstance(node, tree.Unary) and node.op in "/\\")
        ):
            want = Want.VARIABLE
        if self.output.options.ports and self._has_ports(node):
            result = self._with_ports(node, max(want, Want.VALUE))
        else:
            result = _HANDLERS[type(node)](self, node, want)
        if want and (types := self.facts.types(node)) is not TYPES:
            result = replace(result, types=result.types & types)
        elif want and self.output.options.fast_paths:
            result = replace(result, types=untrusted(result.types, self.facts.inferred_types(node)))
        return self.hold(result) if want > Want.VALUE and isinstance(result, Value) else result

    def _has_ports(self, node: tree.Expr) -> bool:
        if node in self.leading:
            return True
        if isinstance(node, (tree.Compound, tree.Empty)) or _is_grouping(node):
            return False
        line = node.span.source, node.span.line
        if line not in self._lines:
            self._lines.add(line)
            self.leading.add(node)
        return node in self.leading or self.output.options.leaves or not _is_leaf(node)

    @contextmanager
    def testing_label(self, case: tree.Case, clause: tree.CaseClause) -> Iterator[None]:
        """A clause's line is reached when the clause is chosen, and not when it is tested."""
        source, body = clause.span.source, clause.body
        lines = range(max(clause.span.line, case.subject.span.after().line + 1), body.span.line + 1)
        own = {(source, line) for line in lines}
        self._lines |= own
        yield
        self._lines -= own
        if own and all(isinstance(each, tree.Compound | tree.Empty) for each in tree.walk(body)):
            self.leading.add(body)

    def _with_ports(self, node: tree.Expr, want: Want) -> Result:
        self.cursor += self.port(Port.START, node, leads=node in self.leading)
        self.on_return(self.port(Port.FAIL, node))
        outer, self.ported, self.operation = self.ported, node, None
        result = _HANDLERS[type(node)](self, node, want)
        self.ported, self.operation = outer, None
        if held := self._generators.pop(node, None):
            self.held += (histories.note_result(self, held, result),)
        self.report(Port.RESULT, node, self.shown(result))
        self.on_return(self.port(Port.RESUME, node))
        return result

    def shown(self, result: Result) -> ast.expr:
        """An expression for a result's value that costs nothing until a port is on."""
        if isinstance(result, Dynamic):
            return self.expr("peek(x)", x=result)
        if hasattr(result, "expr"):
            return result.expr
        if hasattr(result, "old"):
            return result.old
        return self.expr("peek(x)", x=self.as_object(result))

    def generator(self, node: tree.Expr, *guards: tuple[ast.Name, range]) -> None:
        """This node's own operation starts here, and can be resumed."""
        if self.output.options.ports:
            limits = tuple((name.id, within) for name, within in guards)
            self._generators[node] = histories.begin(self, node, None)._replace(guards=limits)

    def generate(self, node: tree.Expr, results: ast.expr) -> ast.Name:
        """The node's operation is a Python iterable."""
        if self.output.options.ports:
            iterable = self.keep(results)
            self._generators[node] = histories.begin(self, node, iterable)
            # The loop takes its site from this name.
            results = ast.Name(iterable.id, templates.LOAD, **self.place)
        # A procedure ticks whenever it is resumed, so the loop over its results need not.
        symbol = isinstance(node, tree.Call) and self.facts.fixed_callee(node.callee, self.scope)
        ticks, self.ticks = self.ticks, self.ticks and not (symbol and symbol.kind == "procedure")
        result = self.each(results)
        self.ticks = ticks
        return result

    def guard_held(
        self, since: int, name: ast.Name, within: range
    ) -> tuple[SuspendedGenerator, ...]:
        """The generators held after the first `since`, but only while a local is in a range."""
        return tuple(h._replace(guards=(*h.guards, (name.id, within))) for h in self.held[since:])

    # Operands

    def writes(self, *nodes: tree.Node) -> bool:
        return any(self.facts.effects(node, self.scope).writes for node in nodes)

    def is_calm(self, *nodes: tree.Expr) -> bool:
        """Whether a variable produced before these is sure to keep its value until after them.

        A generator among them is a threat too: what follows may assign, and then resume it.
        """
        return self.inert or not any(any(self.facts.effects(n, self.scope)) for n in nodes)

    def operands(self, nodes: Sequence[tree.Expr], *wants: Want) -> list[Result]:
        """Evaluate operands, left to right, keeping variables that might yet change."""
        calm_from = len(nodes)
        while calm_from and self.is_calm(nodes[calm_from - 1]):
            calm_from -= 1
        results = []
        for index, node in enumerate(nodes):
            want = wants[index] if index < len(wants) else Want.VALUE
            results.append(self.translate(node, want if index + 1 >= calm_from else Want.VARIABLE))
        return results

    def values(self, *nodes: tree.Expr) -> list[Value]:
        """Icon dereferences operands only when all of them have been evaluated."""
        return [self.atom(result) for result in self.operands(nodes)]

    # Bounded expressions

    def bounded(self, node: tree.Expr, want: Want = Want.NOTHING) -> Result:
        """Translate an expression whose caller will see to it that it is never resumed."""
        outer, self.inert = self.inert, not self.writes(node)
        result = self.translate(node, want)
        self.inert = outer
        return result

    def statement(self, node: tree.Expr) -> None:
        with self.aside():
            label = self.block()
            self.bounded(node)
            self.leave(flow.Exit(label))

    def first(self, evaluate: Callable[[], Result]) -> Result:
        """Go on from the first result of something, and fail without resuming it."""
        state = self.cursor, self.resumable, self.held
        before, block = flow.Seq(), flow.Block(Label())
        self.cursor.append(before)
        self.enter(block)
        iterations = self.iterations
        result = evaluate()
        if self.resumable > state[1] and self.inline and self.iterations == iterations:
            # No generator is kept waiting, so what follows can be written in place.
            self.on_return([flow.Exit(block.label)])
            _, self.resumable, self.held = state
        elif self.resumable > state[1]:
            found = self.temporary()
            before.body += self.lines("found = False", found=found)
            self.leave(*self.lines("found = True", found=found), flow.Exit(block.label))
            self.cursor, self.resumable, self.held = state
            self.require(found)
        return result

    def test(self, evaluate: Callable[[], object]) -> ast.expr:
        """Evaluate something once, and give a Python test of whether it succeeded."""
        before, label = flow.Seq(), Label()
        self.cursor.append(before)
        with self.aside():
            code = self.cursor
            evaluate()
            if (tests := _plain_tests(code, self.cursor)) is not None:
                del code[len(code) - bool(tests) :]
                return templates.all_of(tests, self.place)
            found = self.temporary()
            before.body += self.lines("found = False", found=found)
            self.leave(*self.lines("found = True", found=found), flow.Exit(label))
        self.cursor[-1] = flow.Block(label, code)
        return found

    def leave_scans(self, node: tree.Node, kept: int) -> None:
        """Restore the environment that was current when only `kept` scans were open."""
        if len(self.scans) > kept:
            self.report(Port.LEAVE_SCAN, node)
            subject, pos = map(templates.name, self.scans[kept])
            self.do("M.subject = subject; M.pos = pos", subject=subject, pos=pos)


def _plain_tests(code: flow.Code, cursor: flow.Code) -> list[ast.expr] | None:
    """The tests on the way to the cursor, if after the first of them there is nothing else."""
    tests: list[ast.expr] = []
    while code is not cursor:
        last = code[-1] if code else None
        if not isinstance(last, flow.If) or last.otherwise or (tests and len(code) > 1):
            return None
        tests.append(last.test)
        code = last.body
    return None if tests and code else tests


class Arms:
    """Several expressions, any of which gives the result of one node."""

    def __init__(self, translator: Translator, want: Want, *, exclusive: bool) -> None:
        self._t = t = translator
        self._want = want
        self._fork = flow.Fork(exclusive=exclusive)
        self._result = t.temporary()
        self._types: Types = frozenset()
        self._variables = False
        self._origins: list[tuple[flow.Seq, Origin]] = []
        self._held: tuple[SuspendedGenerator, ...] = t.held
        self.taken = t.temporary()
        """In the debug build, holds the number of the arm that is running."""
        self._notes: list[tuple[flow.Seq, flow.Code]] = []
        self._outer = len(t.held)
        self._resumable = t.resumable
        t.enter(self._fork)

    def add(self, node: tree.Expr) -> None:
        t, number = self._t, self._fork.joins
        with t.aside():
            resumable, outer = t.resumable, len(t.held)
            t.cursor.append(noting := flow.Seq())
            note_arm = t.lines("taken = number", taken=self.taken, number=number)
            result = t.translate(node, self._want)
            if self._want:
                variable = self._want > Want.VALUE and not isinstance(result, Value)
                if variable:
                    given = t.as_object(result)
                else:
                    given = t.take(value := t.load(result))
                    self._origins.append((note := flow.Seq(), value.origin))
                    t.cursor.append(note)
                t.do("result = given", result=self._result, given=given)
                self._variables |= variable
                self._types |= result.types
            self._notes.append((noting, note_arm))
            self._held += t.guard_held(outer, self.taken, range(number, number + 1))
            self._fork.exclusive &= t.resumable == resumable
            self._fork.joins += 1
            t.leave(flow.Join(self._fork))

    def join(self, *, generates: bool = False) -> Result:
        """Whether the node itself `generates` decides if the debugger needs `taken`."""
        t = self._t
        if t.output.options.ports and (generates or len(self._held) > self._outer):
            for place, note in self._notes:
                place.body += note
        t.cursor, t.held = self._fork.rest, self._held
        t.joined = t.cursor, self._result.id
        t.resumable = self._resumable + (not self._fork.exclusive)
        if self._variables:
            return Dynamic(self._result, self._types)
        return Value(self._result, self._types, t.one_of(self._origins))
