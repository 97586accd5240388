"""Where a null in a structure comes from: a table's default, an omitted field, or a store."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from icon_ls.hover.view import ProcedureView, called_views, quote
from icon_ls.text.markdown import code
from icon_runtime.analysis.domain.sites import DEFAULT, ELEMENTS, ENTRY, VALUES, Part
from icon_runtime.analysis.domain.typesets import LIST, NULL, WIDTH
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.builtins.flows import Argument, Contents
from icon_runtime.syntax import tree


class NullSource(NamedTuple):
    """One step back towards the origin of a null."""

    sentence: str
    view: ProcedureView
    """The procedure that holds `value` and `failing`."""
    value: tree.Expr | None = None
    """The expression that the null was taken from."""
    failing: tree.Expr | None = None
    """The expression whose failure left the null in place."""


def stored_nulls(view: ProcedureView, expr: tree.Expr) -> Iterator[NullSource]:
    """The sources of a null that an expression takes out of a structure."""
    if not (inferred := view.inferred):
        return
    for part in _parts(view, inferred, expr):
        if part.name == ENTRY:
            yield from _defaults(view, inferred, expr, part)
        elif part.name.startswith("."):
            yield from _fields(view, inferred, part)
        elif part.name == ELEMENTS:
            yield from _elements(view, inferred, part)
        yield from _stores(view, inferred, part)


def _parts(view: ProcedureView, inferred: ProgramTypes, expr: tree.Expr) -> list[Part]:
    """The parts of structures that an expression selects, or takes an element from."""
    symbol = view.callee(expr)
    if not symbol:
        keys = (location.key for location in view.outcome(expr).locations)
        return list(dict.fromkeys(key for key in keys if isinstance(key, Part)))
    takes = symbol.kind == "function" and FUNCTIONS[symbol.name].gives == (Contents("elements"),)
    if takes and isinstance(expr, tree.Call) and expr.arguments:
        return [Part(inferred.only(view.types(expr.arguments[0]), LIST), ELEMENTS)]
    return []


def _share_a_site(a: int, b: int) -> bool:
    return bool((a & b) >> WIDTH)


def _makers(
    view: ProcedureView, inferred: ProgramTypes, callee: str, part: Part
) -> Iterator[tuple[ProcedureView, tree.Call]]:
    """The calls of a constructor that make the owners of a part."""
    for maker in called_views(view.analysis, inferred, callee):
        for call in maker.reached(tree.Call):
            if _share_a_site(maker.types(call), part.owners) and maker.callees(call) == [callee]:
                yield maker, call


def _argument(call: tree.Call, index: int) -> tree.Expr | None:
    given = call.arguments[index] if index < len(call.arguments) else None
    return None if isinstance(given, tree.Empty) else given


def _defaults(
    view: ProcedureView, inferred: ProgramTypes, expr: tree.Expr, part: Part
) -> Iterator[NullSource]:
    if not inferred.contents(part.owners, DEFAULT) & NULL:
        return
    table = quote(expr.base) if isinstance(expr, tree.Subscript) else "the table"
    sentence = f"a key that is missing from {table} gives null"
    for maker, call in _makers(view, inferred, "table", part):
        if not (default := _argument(call, 0)) or maker.types(default) & NULL:
            sentence += f", the default value of {maker.cite(call)}"
            break
    yield NullSource(sentence, view)


def _fields(view: ProcedureView, inferred: ProgramTypes, part: Part) -> Iterator[NullSource]:
    name = part.name[1:]
    for record in inferred.records(part.owners) or ():
        fields = [each.name for each in inferred.program.records[record].fields]
        if name not in fields:
            continue
        for maker, call in _makers(view, inferred, record, part):
            if not (given := _argument(call, fields.index(name))):
                sentence = f"{maker.cite(call)} omits the field {code(name)}, so it starts as null"
                yield NullSource(sentence, maker)
            elif maker.types(given) & NULL:
                sentence = f"{maker.cite(call)} can start the field {code(name)} as null"
                yield NullSource(sentence, maker, given)


def _elements(view: ProcedureView, inferred: ProgramTypes, part: Part) -> Iterator[NullSource]:
    for maker, call in _makers(view, inferred, "list", part):
        if _argument(call, 0) and not _argument(call, 1):
            yield NullSource(f"the elements of {maker.cite(call)} start as null", maker)
    for user in called_views(view.analysis, inferred):
        for node in user.facts.results:
            for value in _added(user, node, part):
                if user.types(value) & NULL:
                    yield NullSource(f"{user.cite(node)} can put null in the list", user, value)
                    break


def _added(view: ProcedureView, node: tree.Expr, part: Part) -> tuple[tree.Expr, ...]:
    """The expressions whose values a literal or a built-in function puts in the part's lists."""
    if isinstance(node, tree.ListLiteral) and _share_a_site(view.types(node), part.owners):
        return node.elements
    if not (isinstance(node, tree.Call) and node.arguments):
        return ()
    if not _share_a_site(view.types(node.arguments[0]), part.owners):
        return ()
    symbol = view.callee(node)
    stores = FUNCTIONS[symbol.name].stores if symbol and symbol.kind == "function" else None
    flows = [each.flow for each in stores or () if each.into == "elements"]
    if flows and isinstance(flow := flows[0], Argument):
        return node.arguments[flow.at : None if flow.rest else flow.at + 1]
    return ()


def _stores(view: ProcedureView, inferred: ProgramTypes, part: Part) -> Iterator[NullSource]:
    """The assignments that may put null in a part."""
    names = (ENTRY, VALUES) if part.name in (ENTRY, VALUES) else (part.name,)
    for user in called_views(view.analysis, inferred):
        for node in user.reached(tree.Assignment):
            if not user.types(node.value) & NULL:
                continue
            for key in (location.key for location in user.outcome(node.target).locations):
                is_same = isinstance(key, Part) and key.name in names
                if is_same and _share_a_site(key.owners, part.owners):
                    yield NullSource(f"{user.cite(node)} can store null there", user, node.value)
                    break
