"""Inline forms of the built-in functions whose usual case costs less than a Python call."""

from __future__ import annotations

import ast
from collections.abc import Sequence
from typing import NamedTuple

from icon_runtime.builtins.declaration import BuiltinFunction
from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import LIST, Rvalue, likely
from icon_runtime.machine.values.core import SLACK


class _Shortcut(NamedTuple):
    """The arguments are `x`, `y` and `z`."""

    kinds: tuple[str, ...]
    """The type of each: or "any", or "key" for any but a real."""
    result: str
    test: str = ""
    effect: str = ""


_MAPPED = "x.encode('latin-1').translate(MAPPINGS[y][z]).decode('latin-1')"
_MEMBER = "y if y in x.entries else FAIL"
_SHORTCUTS = {
    "put": [_Shortcut(("list", "any"), "x", effect="x.items.append(y); x.size += 1")],
    "member": [_Shortcut(("set", "key"), _MEMBER), _Shortcut(("table", "key"), _MEMBER)],
    "insert": [
        _Shortcut(("set", "key"), "x", effect="x.entries[y] = None"),
        _Shortcut(("table", "key", "any"), "x", effect="x.entries[y] = z"),
    ],
    "map": [_Shortcut(("string",), "x.lower()", "x.isascii()")],
    "type": [_Shortcut(("any",), "PLAIN_TYPES.get(x.__class__) or x.type_name")],
    "string": [_Shortcut(("string",), "x")],
    "integer": [_Shortcut(("integer",), "x")],
    "ord": [_Shortcut(("string",), "ord(x)", "len(x) == 1")],
    "char": [_Shortcut(("integer",), "chr(x)", "0 <= x and x < 256")],
    "reverse": [_Shortcut(("string",), "x[::-1]")],
    "iand": [_Shortcut(("integer", "integer"), "x & y")],
    "ior": [_Shortcut(("integer", "integer"), "x | y")],
    "ixor": [_Shortcut(("integer", "integer"), "x ^ y")],
}


def _tests(t: Translator, shortcut: _Shortcut, given: Sequence[Rvalue]) -> list[ast.expr] | None:
    if len(given) != len(shortcut.kinds):
        return None
    pairs = list(zip(given, shortcut.kinds, strict=True))
    tests = t.types.guards(*[(value, kind) for value, kind in pairs if kind not in ("any", "key")])
    if tests is not None:
        keys = [value for value, kind in pairs if kind == "key" and "real" in value.types]
        tests += [t.types.test(key, "real", has=False) for key in keys]
    return tests


def _member(t: Translator, container: Rvalue, key: Rvalue) -> Rvalue | None:
    if not (container.types <= {"set", "table"} and "real" not in key.types):
        return None
    t.flow.require(t.code.expr("key in x.entries", x=container, key=key))
    return key


def _first(t: Translator, owner: Rvalue, checked: ast.expr) -> Rvalue:
    """`List.get`."""
    if owner.types != LIST:
        t.code.extend(
            t.types.branch(t.types.guards((owner, "list")), [], t.code.statements("x", x=checked))
        )
    t.flow.require(t.code.expr("x.size", x=owner))
    first = t.temps.new()
    t.code.emit(
        "x.before = i = x.before + 1; x.size -= 1; first = x.items[i]; x.items[i] = None\n"
        "if i > x.size + slack: x.compact()",
        slack=SLACK,
        x=owner,
        i=t.temps.scratch(),
        first=first,
    )
    return Rvalue(first)


def call(
    t: Translator,
    function: BuiltinFunction,
    given: Sequence[Rvalue],
    code: ast.expr,
    passed: Sequence[ast.expr],
) -> Rvalue | None:
    """`code(*passed)` is the ordinary call. None, with nothing written, if that is the best."""
    if function.name == "map" and len(given) == 3:
        mapped = t.code.expr(_MAPPED, **dict(zip("xyz", passed, strict=True)))
        return Rvalue(t.code.spill(mapped), function.types)
    if function.name in ("get", "pop") and [likely(value.types) for value in given] == [LIST]:
        return _first(t, given[0], passed[0])
    if function.name == "member" and len(given) == 2 and (member := _member(t, *given)):
        return member
    for shortcut in _SHORTCUTS.get(function.name, ()):
        if (tests := _tests(t, shortcut, given)) is not None:
            break
    else:
        return None
    names = dict(zip("xyz", given, strict=False))
    tests += [t.code.expr(shortcut.test, **names)] if shortcut.test else []
    fast, slow = (
        t.code.expr(shortcut.result, **names),
        t.code.expr("f(*passed)", f=code, passed=passed),
    )
    if shortcut.effect:
        t.code.extend(
            t.types.branch(
                tests,
                t.code.statements(shortcut.effect, **names),
                t.code.statements("slow", slow=slow),
            )
        )
        return Rvalue(fast, given[0].types & function.types)
    outcome = t.types.choose(tests, fast, slow)
    can_fail = "FAIL" in shortcut.result or (tests and not function.results.least)
    return Rvalue(
        t.flow.unless_failed(outcome) if can_fail else t.code.spill(outcome), function.types
    )
