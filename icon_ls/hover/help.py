"""What a name stands for: signatures, comments and help, for hover and completion."""

from __future__ import annotations

from icon_ls.features.markdown import code_block, escape
from icon_runtime.analysis import Analysis
from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.builtins.declaration import Function, Parameter
from icon_runtime.machine.image import image
from icon_runtime.machine.values import FAIL
from icon_runtime.syntax import tree


def parameter_labels(callee: Function | tree.Procedure | tree.Record) -> list[str]:
    if isinstance(callee, Function):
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


def signature(callee: Function | tree.Procedure | tree.Record) -> str:
    name = callee.name if isinstance(callee, Function) else callee.name.name
    return f"{name}({', '.join(parameter_labels(callee))})"


def describe_global(analysis: Analysis, name: str) -> str | None:
    """Markdown for a procedure, record, global or built-in function."""
    if scope := analysis.program.procedures.get(name):
        words = escape(analysis.summary(name).words)
        return code_block(f"procedure {signature(scope.procedure)}") + "\n\n" + words
    if function := FUNCTIONS.get(name):
        return code_block(signature(function)) + "\n\n" + function.help
    return None


def describe_keyword(name: str) -> str | None:
    return KEYWORDS[name].help if name in KEYWORDS else None
