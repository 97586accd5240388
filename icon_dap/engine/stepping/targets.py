"""Finds the choices for "step into target"."""

from __future__ import annotations

from icon_dap.engine.inspect.stacks import CallStacks
from icon_runtime.machine.code import Port
from icon_runtime.syntax import tree
from icon_runtime.ucode import DecompiledSource


def step_targets(stacks: CallStacks) -> list[int]:
    """The start ports of this line's calls and activations that may enter Icon source."""
    build, call = stacks.run.build, stacks.top()
    routine, found = call.frame.routine, dict[tree.Node, int]()
    symbols = build.program.procedures[routine.name].symbols

    def enters_icon(node: tree.Node) -> bool:
        if isinstance(node, tree.CALLS):
            if isinstance(node.callee, tree.Name):
                symbol = symbols[node.callee.name]
                source = symbol.declaration and symbol.declaration.span.source
                lacks_source = symbol.kind == "procedure" and isinstance(source, DecompiledSource)
                return symbol.kind not in ("function", "record") and not lacks_source
            return not isinstance(node.callee, tree.NumberLiteral)
        return isinstance(node, tree.Unary | tree.Binary | tree.Augmented) and node.op == "@"

    for number in build.procedure(routine.name).ports:
        site = build.sites[number]
        here = site.routine == routine and site.node.span.line == call.span.line
        if here and site.port is Port.START and enters_icon(site.node):
            found.setdefault(site.node, number)
    return list(found.values())
