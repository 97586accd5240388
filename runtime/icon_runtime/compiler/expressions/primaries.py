"""Literals, names and keywords."""

from __future__ import annotations

from icon_runtime.builtins.catalog import KEYWORDS
from icon_runtime.builtins.declaration import Effect
from icon_runtime.compiler.build.operands import evaluate_operands
from icon_runtime.compiler.build.translator import Translator, translates
from icon_runtime.compiler.emit.results import (
    CSET,
    INTEGER,
    LIST,
    KeywordLvalue,
    NamedLvalue,
    Result,
    Rvalue,
    Want,
    literal,
)
from icon_runtime.compiler.ir import templates
from icon_runtime.machine.code import global_key, local_key, static_key
from icon_runtime.machine.host.requests import from_os
from icon_runtime.program.model import DYNAMIC
from icon_runtime.syntax import tree


@translates(tree.Empty)
def _empty(t: Translator, node: tree.Empty, want: Want) -> Result:
    return literal(None)


@translates(tree.Broken)
def _broken(t: Translator, node: tree.Broken, want: Want) -> Result:
    """A program with errors is never run, but the sound parts of it can be previewed."""
    t.sites.at(node)
    t.code.emit("raise FatalError(500)")
    return t.code.leave()


@translates(tree.NumberLiteral, tree.StringLiteral)
def _literal(t: Translator, node: tree.NumberLiteral | tree.StringLiteral, want: Want) -> Result:
    return literal(node.value)


@translates(tree.CsetLiteral)
def _cset(t: Translator, node: tree.CsetLiteral, want: Want) -> Result:
    return Rvalue(t.unit.link("cset", node.value), CSET)


@translates(tree.ListLiteral)
def _list(t: Translator, node: tree.ListLiteral, want: Want) -> Result:
    elements = [t.vars.load(result) for result in evaluate_operands(t, node.elements)]
    t.sites.at(node, "list")
    return Rvalue(t.code.spill(t.code.expr("new_list([*elements])", elements=elements)), LIST)


@translates(tree.Name)
def _name(t: Translator, node: tree.Name, want: Want) -> Result:
    name, kind = node.name, t.scope.symbols[node.name].kind
    if kind in DYNAMIC:
        return NamedLvalue(templates.name(local_key(name)), name, "local")
    key = static_key(t.routine.name, name) if kind == "static" else global_key(name)
    return NamedLvalue(templates.name(key), name, "global")


@translates(tree.Keyword)
def _keyword(t: Translator, node: tree.Keyword, want: Want) -> Result:
    keyword = KEYWORDS[node.name]
    t.sites.at(node, "keyword")
    if keyword.variable:
        return KeywordLvalue(node.name, keyword.types)
    if not keyword.implementation:
        # Only the keywords for the source line and file have no implementation.
        file, line = t.sites.following.get(node, node.mark.reported)
        return literal(line if keyword.types == INTEGER else from_os(file))
    if keyword.effects is Effect.NONE:
        if keyword.results.most == 0:
            return t.code.leave()
        if keyword.types == {"null"}:
            return literal(None)
        if keyword.types == CSET:
            return Rvalue(t.unit.link("cset", keyword.implementation().text), CSET)
    implementation = t.unit.link("keyword", node.name)
    if keyword.generates:
        return Rvalue(
            t.flow.generate(node, t.flow.call_generator(implementation, ())), keyword.types
        )
    return t.flow.call(implementation, (), keyword.types, can_fail=not keyword.results.least)
