"""What code that is added to a running program can reach and change."""

from __future__ import annotations

from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.builtins.declaration import Effect
from icon_runtime.program.model import Program, Scope
from icon_runtime.syntax import tree

_RISKY = Effect.CHANGES_STRUCTURE | Effect.STATE | Effect.HOST


def may_change_structures(scopes: list[Scope]) -> bool:
    """It is true of all code that calls what it does not name."""
    for each in scopes:
        for node in tree.walk(each.procedure):
            match node:
                case tree.Assignment(op=":=" | "<-", target=tree.Name() | tree.Keyword()):
                    pass
                case tree.Augmented(target=tree.Name() | tree.Keyword()):
                    pass
                case tree.Call(callee=tree.Name(name=name)):
                    kind = each.symbols[name].kind
                    if kind not in ("procedure", "record", "function"):
                        return True
                    if kind == "function" and FUNCTIONS[name].effects & _RISKY:
                        return True
                case tree.Assignment() | tree.Augmented() | tree.Unary(op="!" | "@"):
                    return True
                case tree.Call() | tree.BraceCall() | tree.Apply() | tree.Binary(op="@"):
                    return True
    return False


def reached(program: Program, scope: Scope) -> list[str]:
    """The globals that a procedure can get to by name."""
    found: dict[str, None] = {}
    pending = [scope]
    while pending:
        for name, symbol in pending.pop().symbols.items():
            if name not in found and program.globals.get(name) is symbol:
                found[name] = None
                pending += filter(None, [program.procedures.get(name)])
    return list(found)
