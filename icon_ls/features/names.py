"""Resolves the name at a cursor, and finds its occurrences in a module."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from icon_ls.features.cursor import nodes_at
from icon_runtime.program.model import Program
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span


class NameTarget(NamedTuple):
    """A resolved name: what references, rename and highlighting search for."""

    kind: Literal["local", "global", "field", "macro"]
    name: str
    span: Span
    """The occurrence at the cursor."""
    procedure: tree.Procedure | None = None
    """For a local, the procedure that it belongs to."""


class Occurrence(NamedTuple):
    span: Span
    role: Literal["declaration", "read", "write", "call"]
    declaration: tree.Declaration | None = None
    """The declaration that contains the occurrence."""
    base: tree.Expr | None = None
    """For a use of a field, the expression before the dot."""


def is_identifier(text: str) -> bool:
    return text.isascii() and text.isidentifier()


def declared_in(procedure: tree.Procedure) -> tuple[tree.Identifier, ...]:
    return (*procedure.parameters, *procedure.locals, *procedure.statics)


def declares(procedure: tree.Procedure, name: str) -> bool:
    """Whether a procedure declares a name as a parameter, local or static."""
    return any(each.name == name for each in declared_in(procedure))


def _macro_at(module: tree.Module, offset: int) -> tree.Macro | None:
    macros = (*module.directives.definitions, *module.directives.expansions)
    return next((each for each in macros if each.span.touches(module.source, offset)), None)


def target_at(program: Program, module: tree.Module, offset: int) -> NameTarget | None:
    if macro := _macro_at(module, offset):
        return NameTarget("macro", macro.name, macro.span)
    path = nodes_at(module, offset)
    if len(path) < 2 or not isinstance(node := path[-1], tree.Name | tree.Identifier):
        return None
    match path[0], path[-2]:
        case tree.Link(), _:
            return None
        case _, tree.Field(field=field) if field is node:
            return NameTarget("field", node.name, node.span)
        case tree.Record(name=name), _ if name is not node:
            return NameTarget("field", node.name, node.span)
        case tree.Procedure(name=name) as procedure, _ if name is not node:
            if declares(procedure, node.name) or node.name not in program.globals:
                return NameTarget("local", node.name, node.span, procedure)
    return NameTarget("global", node.name, _inside_quotes(node))


def _inside_quotes(node: tree.Name | tree.Identifier) -> Span:
    """A name's span, less the quotes that it may have after `invocable`."""
    return node.span.part(1, len(node.name) + 1) if node.span.text[:1] == '"' else node.span


def occurrences_in(module: tree.Module, target: NameTarget) -> Iterator[Occurrence]:
    name = target.name
    match target.kind:
        case "macro":
            directives = module.directives
            yield from (
                Occurrence(m.span, "declaration") for m in directives.definitions if m.name == name
            )
            yield from (Occurrence(m.span, "read") for m in directives.expansions if m.name == name)
            yield from (Occurrence(m.span, "read") for m in directives.mentions if m.name == name)
        case "local":
            if (procedure := target.procedure) and procedure in module.declarations:
                yield from _declarations(declared_in(procedure), name, procedure)
                yield from _uses(procedure, name, tree.Name)
        case "field":
            for each in module.declarations:
                if isinstance(each, tree.Record):
                    yield from _declarations(each.fields, name, each)
                elif isinstance(each, tree.Procedure) and _may_contain(module, each, name):
                    yield from _uses(each, name, tree.Field)
        case "global":
            for each in module.declarations:
                yield from _global_occurrences(each, name)


def _may_contain(module: tree.Module, procedure: tree.Procedure, name: str) -> bool:
    """A quick filter on a procedure's text. With directives, a macro may supply the name."""
    return bool(module.directives.lines) or name in procedure.span.text


def _global_occurrences(declaration: tree.Declaration, name: str) -> Iterator[Occurrence]:
    match declaration:
        case tree.Global():
            yield from _declarations(declaration.names, name, declaration)
        case tree.Record():
            yield from _declarations((declaration.name,), name, declaration)
        case tree.Invocable():
            for each in declaration.names:
                if each.name == name:
                    yield Occurrence(_inside_quotes(each), "read", declaration)
        case tree.Procedure():
            yield from _declarations((declaration.name,), name, declaration)
            if name in declaration.uses and not declares(declaration, name):
                yield from _uses(declaration, name, tree.Name)


def _declarations(
    identifiers: tuple[tree.Identifier, ...], name: str, around: tree.Declaration
) -> Iterator[Occurrence]:
    return (
        Occurrence(each.span, "declaration", around) for each in identifiers if each.name == name
    )


def roles(procedure: tree.Procedure) -> Iterator[tuple[tree.Name | tree.Field, Occurrence]]:
    """Each name and field reference in a procedure, classified as a read, a write or a call."""
    found: dict[tree.Node, Literal["read", "write", "call"]] = {}
    for node in tree.walk(procedure):
        match node:
            case tree.Name():
                yield node, Occurrence(node.span, found.get(node, "read"), procedure)
            case tree.Field():
                yield (
                    node,
                    Occurrence(node.field.span, found.get(node, "read"), procedure, node.base),
                )
            case tree.Call() | tree.BraceCall() | tree.Apply():
                found[node.callee] = "call"
            case tree.Assignment(op=":=:" | "<->"):
                found[node.target] = found[node.value] = "write"
            case tree.Assignment() | tree.Augmented():
                found[node.target] = "write"
            case tree.Unary(op="/" | "\\") if found.get(node) == "write":
                found[node.operand] = "write"


def _uses(procedure: tree.Procedure, name: str, kind: type) -> Iterator[Occurrence]:
    for node, occurrence in roles(procedure):
        if (
            type(node) is kind
            and (node if isinstance(node, tree.Name) else node.field).name == name
        ):
            yield occurrence
