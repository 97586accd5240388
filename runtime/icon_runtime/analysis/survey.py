"""What a procedure's text alone says about the variables that it can change."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree

_REFLECTIVE = frozenset({":=", "<-", ":=:", "<->", "variable"})
"""A program that holds one of these strings may invoke it, and so assign to an argument."""
EVERY_NAME = "*"
"""Stands among names for a variable that `variable(s)` chooses."""


@dataclass
class Survey:
    """Keywords are named with their ampersand."""

    assigned: set[str] = field(default_factory=set)
    initialized: set[str] = field(default_factory=set)
    """Those of them that get a value by an assignment that, unlike `+:=`, needs no earlier one."""
    handed_out: set[str] = field(default_factory=set)
    """The variables that may be a result of the procedure, or of a co-expression in it."""
    assigns_results: bool = False
    """Whether it assigns to the result of a call or an activation."""
    reflective: bool = False
    captures: bool = False
    broken: bool = False


def unwrapped(expr: tree.Expr) -> tree.Expr:
    """What is inside any parentheses that only group."""
    while isinstance(expr, tree.Parentheses) and len(expr.items) == 1:
        expr = expr.items[0]
    return expr


def breaks(loop: tree.Expr) -> Iterator[tree.Break]:
    """The `break`s that leave a loop."""
    pending = [(child, 0) for child in tree.child_list(loop)]
    while pending:
        node, depth = pending.pop()
        if isinstance(node, tree.Break):
            if depth == 0:
                yield node
                continue
            depth -= 1
        elif isinstance(node, tree.LOOPS):
            depth += 1
        elif isinstance(node, tree.Create | tree.Capture):
            continue
        pending += [(child, depth) for child in tree.child_list(node)]


def passed_on(expr: tree.Expr) -> list[tree.Expr]:
    """The expressions whose results may become those of `expr` as they are, variables included."""
    match expr:
        case tree.Parentheses(items=items) | tree.Compound(items=items):
            return [items[-1]]
        case tree.Alternation():
            return [expr.left, expr.right]
        case tree.Conjunction():
            return [expr.right]
        case tree.RepeatedAlternation() | tree.Limitation() | tree.Unary(op="/" | "\\"):
            return [expr.operand]
        case tree.Assignment() | tree.Augmented():
            return [expr.target]
        case tree.Scan():
            return [expr.body]
        case tree.If():
            return [expr.then, expr.otherwise] if expr.otherwise else [expr.then]
        case tree.Case():
            return [clause.body for clause in expr.clauses]
        case tree.Call() if not isinstance(expr.callee, tree.Name):
            return list(expr.arguments)
        case _ if isinstance(expr, tree.LOOPS):
            return [each.value for each in breaks(expr)]
    return []


def origins(expr: tree.Expr) -> Iterator[tree.Expr]:
    """The expressions that first produce the results of `expr`."""
    pending = [expr]
    while pending:
        current = pending.pop()
        inner = passed_on(current)
        if not inner or isinstance(current, tree.Call):
            yield current
        pending += inner[::-1]


def targets(node: tree.Node) -> tuple[tree.Expr, ...]:
    """The operands to which a node assigns."""
    if isinstance(node, tree.Assignment) and node.op in (":=:", "<->"):
        return node.target, node.value
    return (node.target,) if isinstance(node, tree.Assignment | tree.Augmented) else ()


def _names(expr: tree.Expr) -> Iterator[str | None]:
    """The names of the variables that it may produce, with None for one that is handed out."""
    for origin in origins(expr):
        match origin:
            case tree.Name():
                yield origin.name
            case tree.Keyword():
                yield "&" + origin.name
            case tree.Call(callee=tree.Name(name="variable"), arguments=(argument, *_)):
                yield argument.value if isinstance(argument, tree.StringLiteral) else EVERY_NAME
            case tree.Call() | tree.Apply() | tree.BraceCall() | tree.Unary(op="@"):
                yield None
            case tree.Binary(op="@"):
                yield None


_surveys: WeakKeyDictionary[Scope, Survey] = WeakKeyDictionary()


def survey(scope: Scope) -> Survey:
    if scope not in _surveys:
        _surveys[scope] = survey_of(scope.procedure)
    return _surveys[scope]


def survey_of(root: tree.Node) -> Survey:
    found = Survey()
    pending = [root]
    while pending:
        node = pending.pop()
        if type(node) is tree.Name:
            continue
        pending += tree.child_list(node)
        if type(node) in _OF_NOTE:
            _note(node, found)
    return found


_OF_NOTE = {tree.Assignment, tree.Augmented, tree.Return, tree.Suspend, tree.Create, tree.Capture}
_OF_NOTE |= {tree.StringLiteral, tree.Broken}


def _note(node: tree.Node, found: Survey) -> None:
    match node:
        case tree.StringLiteral():
            found.reflective |= node.value in _REFLECTIVE
        case tree.Return(value=result) | tree.Suspend(value=result) | tree.Create(body=result):
            found.handed_out.update(filter(None, _names(result)))
        case tree.Capture():
            found.captures = found.assigns_results = True
            found.handed_out.update(filter(None, _names(node.body)))
        case tree.Broken():
            found.broken = True
        case _:
            for target in targets(node):
                for name in _names(target):
                    if name:
                        found.assigned.add(name)
                        if isinstance(node, tree.Assignment):
                            found.initialized.add(name)
                    else:
                        found.assigns_results = True
