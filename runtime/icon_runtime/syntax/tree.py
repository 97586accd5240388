"""The typed syntax tree. Nodes are immutable data, and are compared and hashed by identity."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Literal, TypeVar, dataclass_transform

from icon_runtime.syntax.source import Problem, Source, Span

_T = TypeVar("_T")


@dataclass_transform(frozen_default=True, eq_default=False)
def _node(cls: type[_T]) -> type[_T]:
    # Only mypy treats nodes as frozen: a run-time check would double the cost of creating one.
    is_weak_key = cls.__name__ == "Procedure"
    return dataclass(eq=False, repr=False, slots=True, weakref_slot=is_weak_key)(cls)


@_node
class Node:
    span: Span

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.span.text[:60]!r})"


@_node
class Identifier(Node):
    """A name where it is declared, or a field's name. A name in an expression is a `Name`."""

    name: str


@_node
class Expr(Node):
    mark: Span
    """The token that identifies the operation: its operator, reserved word or opening bracket.

    A run-time error in the operation reports this token's line.
    """


@_node
class Empty(Expr):
    """An omitted expression, as in `f(a, , b)` or a bare `return`. It produces the null value."""


@_node
class Broken(Expr):
    """Text that could not be parsed. Analyses must assume that it can do anything."""

    names: tuple[Name, ...] = ()
    """The identifiers in its text, any of which it may read or assign."""


@_node
class NumberLiteral(Expr):
    value: int | float


@_node
class StringLiteral(Expr):
    value: str
    """Bytes, as code points 0 to 255, with escapes resolved."""


@_node
class CsetLiteral(Expr):
    value: str


@_node
class Name(Expr):
    name: str


@_node
class Keyword(Expr):
    name: str
    """Without the ampersand."""


@_node
class Unary(Expr):
    """One of `. ! + - ~ = ^ * / \\ ? @`. A token such as `--` gives a node for each character."""

    op: str
    operand: Expr


@_node
class Binary(Expr):
    """Arithmetic, comparison, concatenation, a set operation, or transmission (`@`)."""

    op: str
    left: Expr
    right: Expr


@_node
class Assignment(Expr):
    op: Literal[":=", "<-", ":=:", "<->"]
    target: Expr
    value: Expr


@_node
class Augmented(Expr):
    """`target op:= value`, where `op` is a `Binary` operator, `?` or `&`."""

    op: str
    target: Expr
    value: Expr


@_node
class Conjunction(Expr):
    left: Expr
    right: Expr


@_node
class Alternation(Expr):
    left: Expr
    right: Expr


@_node
class RepeatedAlternation(Expr):
    operand: Expr


@_node
class Not(Expr):
    operand: Expr


@_node
class Limitation(Expr):
    operand: Expr
    limit: Expr


@_node
class ToBy(Expr):
    first: Expr
    last: Expr
    step: Expr | None


@_node
class Scan(Expr):
    subject: Expr
    body: Expr


@_node
class Call(Expr):
    """`callee(arguments)`. `f()` has no arguments; `f(,)` has two `Empty` ones."""

    callee: Expr
    arguments: tuple[Expr, ...]


@_node
class BraceCall(Expr):
    """`callee{a, b}`, which is `callee([create a, create b])`. Each `Create` spans its argument."""

    callee: Expr
    arguments: tuple[Create, ...]


@_node
class Apply(Expr):
    """`callee ! arguments`."""

    callee: Expr
    arguments: Expr


@_node
class Subscript(Expr):
    """`base[index]`. `x[i, j]` is two nodes, as `x[i][j]` is."""

    base: Expr
    index: Expr


@_node
class Section(Expr):
    op: Literal[":", "+:", "-:"]
    base: Expr
    first: Expr
    second: Expr


@_node
class Field(Expr):
    base: Expr
    field: Identifier


@_node
class ListLiteral(Expr):
    elements: tuple[Expr, ...]


@_node
class Parentheses(Expr):
    """Grouping, or with several items mutual evaluation. `()` has one `Empty` item."""

    items: tuple[Expr, ...]


@_node
class Compound(Expr):
    """`{a; b}`. There is at least one item, and an item may be `Empty`."""

    items: tuple[Expr, ...]


@_node
class If(Expr):
    condition: Expr
    then: Expr
    otherwise: Expr | None


@_node
class CaseClause(Node):
    selector: Expr | None
    """None for `default`."""
    body: Expr


@_node
class Case(Expr):
    subject: Expr
    clauses: tuple[CaseClause, ...]


@_node
class While(Expr):
    condition: Expr
    body: Expr | None


@_node
class Until(Expr):
    condition: Expr
    body: Expr | None


@_node
class Every(Expr):
    generator: Expr
    body: Expr | None


@_node
class Repeat(Expr):
    body: Expr


@_node
class Break(Expr):
    value: Expr


@_node
class Next(Expr):
    pass


@_node
class Return(Expr):
    value: Expr


@_node
class Suspend(Expr):
    """`suspend value do body`. It is a loop, for `break` and `next`."""

    value: Expr
    body: Expr | None


@_node
class Fail(Expr):
    pass


@_node
class Create(Expr):
    body: Expr


@_node
class Capture(Expr):
    """`$body`, a captured expression (TR 86-20)."""

    body: Expr


@_node
class Declaration(Node):
    pass


@_node
class Procedure(Declaration):
    name: Identifier
    parameters: tuple[Identifier, ...]
    variadic: bool
    locals: tuple[Identifier, ...]
    statics: tuple[Identifier, ...]
    initial: Expr | None
    body: tuple[Expr, ...]
    """The statements, without empty ones."""
    end: Span
    uses: tuple[str, ...] = ()
    """The names used in the procedure's expressions, once each, in source order."""


@_node
class Record(Declaration):
    name: Identifier
    fields: tuple[Identifier, ...]


@_node
class Global(Declaration):
    names: tuple[Identifier, ...]


@_node
class Link(Declaration):
    modules: tuple[Identifier, ...]
    """A module named by a string has the string's value as its name."""


@_node
class Invocable(Declaration):
    everything: bool
    names: tuple[Identifier, ...]


@_node
class Macro(Node):
    """A name where `$define` defines it, or where it is replaced. The span is the name's."""

    name: str
    value: str


@_node
class Inclusion(Node):
    """An `$include` that found its file. The span is the file name's."""

    source: Source


@dataclass(eq=False)
class Directives:
    """What the preprocessor did, in order, in a file and in those that it includes."""

    lines: list[Span] = field(default_factory=list)
    skipped: list[Span] = field(default_factory=list)
    definitions: list[Macro] = field(default_factory=list)
    expansions: list[Macro] = field(default_factory=list)
    mentions: list[Identifier] = field(default_factory=list)
    """The names in `$ifdef`, `$ifndef` and `$undef`, and in the values of definitions."""
    inclusions: list[Inclusion] = field(default_factory=list)
    overflowed: list[Problem] = field(default_factory=list)
    """The limit that was passed, if one was. The rest of the file has not been read."""

    def extend(self, later: Directives) -> None:
        for name, items in vars(later).items():
            getattr(self, name).extend(items)


@dataclass(frozen=True, eq=False)
class Module:
    """One parsed file, with what it includes."""

    source: Source
    declarations: tuple[Declaration, ...]
    comments: tuple[Span, ...]
    problems: tuple[Problem, ...]
    directives: Directives = field(default_factory=Directives)


LOOPS = (While, Until, Every, Repeat, Suspend)
"""The constructs that `break` and `next` apply to."""
CALLS = (Call, BraceCall, Apply)


@cache
def _child_fields(kind: type) -> tuple[str, ...]:
    leaves = ("span", "mark", "op", "uses")
    return tuple(each.name for each in fields(kind) if each.name not in leaves)


def child_list(node: Node) -> list[Node]:
    """The direct children of a node, in source order."""
    found: list[Node] = []
    kind: type = type(node)
    for name in _child_fields(kind):
        value = getattr(node, name)
        if isinstance(value, Node):
            found.append(value)
        elif isinstance(value, tuple):
            found += value
    return found


def children(node: Node) -> Iterator[Node]:
    return iter(child_list(node))


def walk(node: Node) -> Iterator[Node]:
    """A node and all its descendants, parents first, in source order."""
    pending = [node]
    while pending:
        current = pending.pop()
        yield current
        pending += child_list(current)[::-1]
