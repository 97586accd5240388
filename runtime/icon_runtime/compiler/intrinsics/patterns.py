"""Writes the `Inline` forms that built-in functions declare."""

from __future__ import annotations

import ast
from collections.abc import Sequence

from icon_runtime.builtins.declaration import Inline
from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import Rvalue
from icon_runtime.compiler.emit.type_tests import Guards
from icon_runtime.compiler.intrinsics.interface import BuiltinCall


def write_inline(t: Translator, call: BuiltinCall, ordinary: ast.expr) -> Rvalue | None:
    """Write the first form that may apply, with the `ordinary` call for when its guards fail.

    Returns None, with nothing written, if no form can apply.
    """
    for form in call.function.inline:
        if (guards := _guards(t, form, call.given)) is not None:
            break
    else:
        return None
    function, names = call.function, dict(zip("xyz", call.given, strict=False))
    if form.test:
        guards.append(t.code.expr(form.test, **names))
    result = t.code.expr(form.result, **names)
    if form.effect:
        fast, slow = t.code.statements(form.effect, **names), t.code.statements("x", x=ordinary)
        t.code.extend(t.types.branch(guards, fast, slow))
        return Rvalue(result, call.given[0].types & function.types)
    outcome = t.types.choose(guards, result, ordinary)
    can_fail = "FAIL" in form.result or (guards and not function.results.least)
    value = t.flow.unless_failed(outcome) if can_fail else t.code.spill(outcome)
    return Rvalue(value, function.types)


def _guards(t: Translator, form: Inline, given: Sequence[Rvalue]) -> Guards:
    if len(given) != len(form.kinds):
        return None
    pairs = list(zip(given, form.kinds, strict=True))
    guards = t.types.guards(*[(value, kind) for value, kind in pairs if kind not in ("any", "key")])
    if guards is not None:
        keys = [value for value, kind in pairs if kind == "key" and "real" in value.types]
        guards += [t.types.test(key, "real", has=False) for key in keys]
    return guards
