"""Which of the user's assignments leave the inferred types true, so that fast paths can stay on.

The analysis knows the types of a variable, but never its value. So it cannot tell one scalar from
another of the same type.
"""

from __future__ import annotations

from icon_runtime.machine.values.core import Cset, Value
from icon_runtime.machine.values.variables import KeywordVariable, Substring, TableEntry, Variable


def keeps_type(old: Value, new: Value) -> bool:
    if old.__class__ is not new.__class__:
        return False
    return old is new or old.__class__ in (int, float, str, Cset)


def can_take(variable: Variable, new: Value) -> bool:
    """Whether an assignment would keep the variable's type, and change nothing else."""
    if isinstance(variable, KeywordVariable | Substring):
        return False
    if isinstance(variable, TableEntry) and (
        variable.key.__class__ is float or variable.key not in variable.table.entries
    ):
        return False
    return keeps_type(variable.get(), new)
