"""What code that is added to a running program can reach and change."""

from __future__ import annotations

from icon_runtime.analysis.effects import may
from icon_runtime.analysis.effects.model import EffectContext
from icon_runtime.analysis.effects.summary import summarize
from icon_runtime.analysis.structure.callees import CALLABLE
from icon_runtime.program.model import Program, Scope


def may_change_structures(scopes: list[Scope]) -> bool:
    """Whether any of the procedures may change a structure, or calls a computed value.

    Each procedure, record and function is taken to have its initial value.
    """
    for scope in scopes:
        context = EffectContext(scope.symbols, lambda symbol: symbol.kind in CALLABLE)
        if summarize(scope.procedure, context).total.flags & may.NEED_SNAPSHOT:
            return True
    return False


def reached(program: Program, scope: Scope) -> list[str]:
    """The globals that a procedure names, directly or through the procedures that it names."""
    found: dict[str, None] = {}
    pending = [scope]
    while pending:
        for name, symbol in pending.pop().symbols.items():
            if name not in found and program.globals.get(name) is symbol:
                found[name] = None
                pending += filter(None, [program.procedures.get(name)])
    return list(found)
