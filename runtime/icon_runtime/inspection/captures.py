"""The variables that a captured expression shares with the call that captured it."""

from __future__ import annotations

from types import SimpleNamespace

from icon_runtime.machine.code import local_key
from icon_runtime.machine.values.core import Expression
from icon_runtime.machine.values.variables import LocalVariable, Variable


def shared_variables(captured: Expression) -> dict[str, Variable]:
    code, prefix = captured.code, local_key("")
    cells = zip(code.__code__.co_freevars, code.__closure__ or (), strict=True)
    named = {key.removeprefix(prefix): cell for key, cell in cells if key.startswith(prefix)}
    return {n: LocalVariable(SimpleNamespace(__closure__=(cell,)), n) for n, cell in named.items()}
