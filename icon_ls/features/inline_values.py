"""Chooses the expressions whose values an editor shows inline while the debugger is stopped."""

from __future__ import annotations

from icon_ls.features.names import declared_in
from icon_ls.text.as_written import own_procedures
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.builtins.declaration import Effect
from icon_runtime.program.model import DYNAMIC, Program, Scope
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

_VARIABLES = DYNAMIC | {"static", "global"}
_SCANNING = ("subject", "pos")


def inline_values(
    program: Program, module: tree.Module, within: Span, stopped: Span
) -> list[tuple[Span, str]]:
    """The span and text of each expression to show.

    Each variable is shown once a line, from the procedure's heading to the stopped line. During
    string scanning, the stopped line also shows `&subject` and `&pos`.
    """
    line = stopped.line
    around = (
        program.procedures.get(each.name.name)
        for each in own_procedures(module)
        if each.span.line <= line <= each.end.line
    )
    scope = next(around, None)
    if scope is None:
        return []
    nodes = [each for each in tree.walk(scope.procedure) if each.span.source is within.source]
    declared = set(declared_in(scope.procedure))
    found: dict[tuple[int, str], Span] = {}
    for node in nodes:
        if isinstance(node, tree.Name | tree.Identifier):
            symbol = scope.symbols.get(node.name)
            is_variable = isinstance(node, tree.Name) or node in declared
            if is_variable and symbol and symbol.kind in _VARIABLES:
                found.setdefault((node.span.line, node.name), node.span)
        elif isinstance(node, tree.Keyword) and node.name in _SCANNING:
            found.setdefault((node.span.line, f"&{node.name}"), node.span)
    if _is_scanning(scope, nodes, line):
        for name in _SCANNING:
            found.setdefault((line, f"&{name}"), stopped.part(0, 0))
    return [
        (span, text)
        for (number, text), span in found.items()
        if number <= line and within.line <= number <= within.after().line
    ]


def _is_scanning(scope: Scope, nodes: list[tree.Node], line: int) -> bool:
    """Whether a line is in a scan, or in a procedure that moves its caller's `&pos`."""
    scans = [
        node.span
        for node in nodes
        if isinstance(node, tree.Scan) or (isinstance(node, tree.Augmented) and node.op == "?")
    ]
    return any(span.line <= line <= span.after().line for span in scans) or any(
        _moves_pos(scope, node) and not any(s.start <= node.span.start < s.end for s in scans)
        for node in nodes
    )


def _moves_pos(scope: Scope, node: tree.Node) -> bool:
    if isinstance(node, tree.Name):
        symbol = scope.symbols.get(node.name)
        is_built_in = symbol is not None and symbol.kind == "function"
        return is_built_in and Effect.MOVES_POS in FUNCTIONS[node.name].effects
    return isinstance(node, tree.Unary) and node.op == "="
