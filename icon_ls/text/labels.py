"""Signatures and parameter lists as they are shown to the user, such as `put(L: list, x…)`."""

from __future__ import annotations

from icon_runtime.builtins.declaration import BuiltinFunction, Parameter
from icon_runtime.machine.reporting.image import image
from icon_runtime.machine.values.core import FAIL
from icon_runtime.syntax import tree


def parameter_labels(callee: BuiltinFunction | tree.Procedure | tree.Record) -> list[str]:
    if isinstance(callee, BuiltinFunction):
        return [_label(each) for each in callee.parameters]
    if isinstance(callee, tree.Record):
        return [each.name for each in callee.fields]
    labels = [each.name for each in callee.parameters]
    return [*labels[:-1], labels[-1] + "[]"] if callee.variadic and labels else labels


def _label(parameter: Parameter) -> str:
    label = parameter.name + ("…" if parameter.rest else "")
    if parameter.conversion.name != "any":
        label += f": {parameter.conversion.name}"
    if parameter.shown or parameter.default not in (FAIL, None):
        label += f" = {parameter.shown or image(parameter.default)}"
    return label


def signature(callee: BuiltinFunction | tree.Procedure | tree.Record) -> str:
    name = callee.name if isinstance(callee, BuiltinFunction) else callee.name.name
    return f"{name}({', '.join(parameter_labels(callee))})"
