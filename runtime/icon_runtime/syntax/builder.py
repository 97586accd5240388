"""The grammar's semantic actions. Each alias in icon.lark names a function here."""

from __future__ import annotations

from typing import Any, NamedTuple, cast

from icon_runtime.syntax import literals, tree
from icon_runtime.syntax.source import Span
from icon_runtime.syntax.tokens import Token
from icon_runtime.syntax.tree import Expr

Separated = list[Any]
"""A list that alternates items, which may be None, with the tokens that separate them."""


class Heading(NamedTuple):
    name: tree.Identifier
    parameters: tuple[tree.Identifier, ...]
    variadic: bool


class Preamble(NamedTuple):
    """A `local`, `static` or `initial` clause."""

    word: Token
    content: Any


class Skipped(Token):
    """A BROKEN token, which replaces the tokens that error recovery skipped."""

    __slots__ = ("tokens",)

    def __init__(self, tokens: list[Token], span: Span) -> None:
        super().__init__("BROKEN", "", span)
        self.tokens = tokens


def first(item: object) -> Separated:
    return [item]


def more(items: Separated, separator: Token, item: object) -> Separated:
    items += separator, item
    return items


def nothing() -> None:
    return None


def identifier(token: Token) -> tree.Identifier:
    if token.kind == "STRING":
        return tree.Identifier(token.span, literals.string_value(token.text, "utf-8"))
    return tree.Identifier(token.span, token.text)


def identifiers(tokens: Separated) -> tuple[tree.Identifier, ...]:
    return tuple(map(identifier, tokens[::2]))


def global_(word: Token, names: Separated) -> tree.Global:
    return tree.Global(word.span.through(names[-1].span), identifiers(names))


def record(word: Token, name: Token, _: Token, *rest: Any) -> tree.Record:
    fields = identifiers(rest[0]) if len(rest) > 1 else ()
    return tree.Record(word.span.through(rest[-1].span), identifier(name), fields)


def link(word: Token, modules: Separated) -> tree.Link:
    return tree.Link(word.span.through(modules[-1].span), identifiers(modules))


def invocable(word: Token, operations: Separated) -> tree.Invocable:
    tokens = operations[::2]
    everything = any(token.kind == "NAME" for token in tokens)
    names = tuple(identifier(token) for token in tokens if token.kind == "STRING")
    return tree.Invocable(word.span.through(operations[-1].span), everything, names)


def with_arity(name: Token, *_: Token) -> Token:
    return name


def heading(_: Token, name: Token, __: Token, *rest: Any) -> Heading:
    return Heading(identifier(name), identifiers(rest[0]) if len(rest) > 1 else (), len(rest) > 2)


preamble = Preamble


def broken(token: Skipped) -> tree.Broken:
    """The node for skipped tokens. It lists the identifiers among them that may be variables."""
    names = []
    before = earlier = ""
    for each in token.tokens:
        is_field = before == "DOT" and earlier in ("NAME", "RPAREN", "RBRACK")
        is_keyword = before == "AND" and each.span.source.text[each.span.start - 1] == "&"
        if each.kind == "NAME" and not is_field and not is_keyword:
            names.append(name(each))
        earlier, before = before, each.kind
    return tree.Broken(token.span, token.span, tuple(names))


def broken_clause(token: Skipped) -> tree.CaseClause:
    return tree.CaseClause(token.span, broken(token), tree.Broken(token.span, token.span))


def _or_empty(item: Expr | None, before: Token) -> Expr:
    if item is None:
        place = before.span.after()
        return tree.Empty(place, place)
    return item


def _items(opener: Token, items: Separated) -> tuple[Expr, ...]:
    return tuple(map(_or_empty, items[::2], [opener, *items[1::2]]))


def _arguments(opener: Token, items: Separated) -> tuple[Expr, ...]:
    return () if items == [None] else _items(opener, items)


def conjunction(left: Expr, op: Token, right: Expr) -> Expr:
    return tree.Conjunction(left.span.through(right.span), op.span, left, right)


def scan(left: Expr, op: Token, right: Expr) -> Expr:
    return tree.Scan(left.span.through(right.span), op.span, left, right)


def alternation(left: Expr, op: Token, right: Expr) -> Expr:
    return tree.Alternation(left.span.through(right.span), op.span, left, right)


def assignment(left: Expr, op: Token, right: Expr) -> Expr:
    span = left.span.through(right.span)
    if op.text in (":=", "<-", ":=:", "<->"):
        return tree.Assignment(span, op.span, cast(Any, op.text), left, right)
    return tree.Augmented(span, op.span, op.text[:-2], left, right)


def to_by(start: Expr, op: Token, last: Expr, _: object = None, step: Expr | None = None) -> Expr:
    return tree.ToBy(start.span.through((step or last).span), op.span, start, last, step)


def binary(left: Expr, op: Token, right: Expr) -> Expr:
    return tree.Binary(left.span.through(right.span), op.span, op.text, left, right)


def infix(left: Expr, op: Token, right: Expr) -> Expr:
    r"""The operators `\`, `@` and `!`, which share a precedence level."""
    if op.text == "@":
        return binary(left, op, right)
    kind = tree.Apply if op.text == "!" else tree.Limitation
    return kind(left.span.through(right.span), op.span, left, right)


def prefix(op: Token, operand: Expr) -> Expr:
    span = op.span.through(operand.span)
    match op.kind:
        case "NOT":
            return tree.Not(span, op.span, operand)
        case "BAR" | "CONCAT":
            return tree.RepeatedAlternation(span, op.span, operand)
        case "DOLLAR":
            return tree.Capture(span, op.span, operand)
    if len(op.text) == 1:
        return tree.Unary(span, op.span, op.text, operand)
    for index in reversed(range(len(op.text))):
        mark = op.span.part(index, index + 1) if op.span.text == op.text else op.span
        operand = tree.Unary(mark.through(operand.span), mark, op.text[index], operand)
    return operand


def name(token: Token) -> tree.Name:
    return tree.Name(token.span, token.span, token.text)


def number(token: Token) -> Expr:
    convert = literals.real_value if token.kind == "REAL" else literals.integer_value
    return tree.NumberLiteral(token.span, token.span, convert(token.text))


def string(token: Token) -> Expr:
    value = literals.string_value(token.text, token.span.source.encoding)
    return tree.StringLiteral(token.span, token.span, value)


def cset(token: Token) -> Expr:
    value = literals.string_value(token.text, token.span.source.encoding)
    return tree.CsetLiteral(token.span, token.span, value)


def keyword(ampersand: Token, token: Token) -> Expr:
    span = ampersand.span.through(token.span)
    return tree.Keyword(span, span, token.text)


def parentheses(opener: Token, items: Separated, closer: Token) -> Expr:
    return tree.Parentheses(opener.span.through(closer.span), opener.span, _items(opener, items))


def list_literal(opener: Token, items: Separated, closer: Token) -> Expr:
    span = opener.span.through(closer.span)
    return tree.ListLiteral(span, opener.span, _arguments(opener, items))


def compound(opener: Token, items: Separated, closer: Token) -> Expr:
    return tree.Compound(opener.span.through(closer.span), opener.span, _items(opener, items))


def call(callee: Expr, opener: Token, items: Separated, closer: Token) -> Expr:
    span = callee.span.through(closer.span)
    return tree.Call(span, opener.span, callee, _arguments(opener, items))


def brace_call(callee: Expr, opener: Token, items: Separated, closer: Token) -> Expr:
    creates = tuple(tree.Create(item.span, item.mark, item) for item in _arguments(opener, items))
    return tree.BraceCall(callee.span.through(closer.span), opener.span, callee, creates)


def subscript(base: Expr, opener: Token, items: Separated, closer: Token) -> Expr:
    *inner, last = _items(opener, items)
    for index in inner:
        base = tree.Subscript(base.span.through(index.span), opener.span, base, index)
    return tree.Subscript(base.span.through(closer.span), opener.span, base, last)


def section(base: Expr, _: Token, start: Expr, op: Token, end: Expr, closer: Token) -> Expr:
    span = base.span.through(closer.span)
    return tree.Section(span, op.span, cast(Any, op.text), base, start, end)


def field(base: Expr, dot: Token, token: Token) -> Expr:
    return tree.Field(base.span.through(token.span), dot.span, base, identifier(token))


def if_(word: Token, condition: Expr, _: Token, then: Expr, *rest: Any) -> Expr:
    otherwise = rest[1] if rest else None
    span = word.span.through((otherwise or then).span)
    return tree.If(span, word.span, condition, then, otherwise)


def case(word: Token, subject: Expr, _: Token, __: Token, items: Separated, closer: Token) -> Expr:
    return tree.Case(word.span.through(closer.span), word.span, subject, tuple(items[::2]))


def clause(selector: Expr | Token, _: Token, body: Expr) -> tree.CaseClause:
    span = selector.span.through(body.span)
    return tree.CaseClause(span, None if isinstance(selector, Token) else selector, body)


_LOOPS: dict[str, type[tree.While | tree.Until | tree.Every | tree.Suspend]] = {
    "while": tree.While,
    "until": tree.Until,
    "every": tree.Every,
    "suspend": tree.Suspend,
}
_CONTROLS: dict[str, type[tree.Repeat | tree.Create | tree.Return | tree.Break]] = {
    "repeat": tree.Repeat,
    "create": tree.Create,
    "return": tree.Return,
    "break": tree.Break,
}


def loop(word: Token, head: Expr | None, _: object = None, body: Expr | None = None) -> Expr:
    head = _or_empty(head, word)
    return _LOOPS[word.text](word.span.through((body or head).span), word.span, head, body)


def control(word: Token, operand: Expr | None) -> Expr:
    operand = _or_empty(operand, word)
    return _CONTROLS[word.text](word.span.through(operand.span), word.span, operand)


def word(token: Token) -> Expr:
    return (tree.Next if token.kind == "NEXT" else tree.Fail)(token.span, token.span)
