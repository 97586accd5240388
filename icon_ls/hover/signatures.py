"""The headings of procedures and records, with the types that the whole program gives them."""

from __future__ import annotations

from typing import NamedTuple

from icon_ls.text.labels import parameter_labels
from icon_runtime.analysis import Shape
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.analysis.type_text import type_text
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree

_WIDEST = 88
"""A longer heading has a line for each parameter or field."""


class TypedSignature(NamedTuple):
    """For `procedure half(n); return n / 2; end`, `text` is `half(n: integer): integer`."""

    procedure: tree.Procedure
    parameters: list[str]
    """The types of each parameter on entry. A text is empty if no value gets there."""
    result: str
    """Empty if a call has no result."""
    shape: Shape

    @property
    def text(self) -> str:
        return _heading(self.procedure, self.parameters, self.result)


def typed_signature(inferred: ProgramTypes, scope: Scope) -> TypedSignature | None:
    """A procedure's types over all its calls, or None if no run calls it."""
    name = scope.procedure.name.name
    summary, given = inferred.summary(name), inferred.parameters(name)
    if not inferred.facts(scope) or summary is None or given is None:
        return None
    results = summary.types | summary.later_types if summary.count.most else 0
    parameters = [type_text(each, inferred) for each in given]
    return TypedSignature(scope.procedure, parameters, type_text(results, inferred), summary.shape)


def record_heading(inferred: ProgramTypes | None, record: tree.Record) -> str:
    """`record point(x: integer, y: integer)`. It has no types if no run makes such a record."""
    name = record.name.name
    if inferred and inferred.program.records.get(name) is record:
        types = [type_text(inferred.field(name, each.name), inferred) for each in record.fields]
    else:
        types = [""] * len(record.fields)
    return f"record {_heading(record, types)}"


def _heading(declaration: tree.Procedure | tree.Record, types: list[str], result: str = "") -> str:
    labels = [
        f"{label}: {text}" if text else label
        for label, text in zip(parameter_labels(declaration), types, strict=True)
    ]
    name, ending = declaration.name.name, f"): {result}" if result else ")"
    line = f"{name}({', '.join(labels)}{ending}"
    if len(line) <= _WIDEST or not any(types):
        return line
    return f"{name}(\n   " + ",\n   ".join(labels) + f"\n{ending}"
