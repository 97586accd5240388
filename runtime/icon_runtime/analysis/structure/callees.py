"""Which procedure, record or function a call is sure to invoke."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.program.model import Symbol
from icon_runtime.syntax import tree

CALLABLE = frozenset({"procedure", "record", "function"})
"""The kinds of global whose initial value can be called."""


def constant_callee(
    call: tree.Node, symbols: Mapping[str, Symbol], is_constant: Callable[[Symbol], bool]
) -> Symbol | None:
    """The symbol of `f`, if the node is `f(…)`, `f{…}` or `f ! L` and `f` is constant."""
    if isinstance(call, tree.CALLS) and isinstance(name := unwrapped(call.callee), tree.Name):
        symbol = symbols.get(name.name)
        if symbol and is_constant(symbol):
            return symbol
    return None
