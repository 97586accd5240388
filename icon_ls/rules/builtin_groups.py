"""Groups of built-in functions, derived from their declarations, for rules and for rename."""

from __future__ import annotations

from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.builtins.declaration import Effect, Needs
from icon_runtime.builtins.flows import Contents

MATCHING = frozenset(
    name for name, each in FUNCTIONS.items() if each.reversible and Effect.MOVES_POS in each.effects
)
"""The functions that move `&pos`, and move it back when resumed, such as `tab`."""

MUTATING = frozenset(
    name for name, each in FUNCTIONS.items() if Effect.CHANGES_STRUCTURE in each.effects
)
"""The functions that change the structure given as their first argument, such as `put`."""

REMOVING = frozenset(name for name in MUTATING if FUNCTIONS[name].stores == ())
"""The mutating functions that store nothing, such as `delete`."""

POPPING = frozenset(name for name in REMOVING if FUNCTIONS[name].gives == (Contents("elements"),))
"""The functions that remove an element from a list and return it, such as `pop`."""

VARIABLE_LOOKUPS = frozenset(
    name for name, each in FUNCTIONS.items() if Needs.VARIABLES_BY_NAME in each.needs
)
"""The functions that find a variable from a string, such as `variable`."""

PROCEDURE_LOOKUPS = (
    frozenset(name for name, each in FUNCTIONS.items() if Needs.PROCEDURES_BY_NAME in each.needs)
    - VARIABLE_LOOKUPS
)
"""The functions that find only procedures from a string, such as `proc`."""

SCANNING = (
    frozenset(
        name for name, each in FUNCTIONS.items() if each.runs and Effect.READS_SCAN in each.effects
    )
    - VARIABLE_LOOKUPS
)
"""The functions that use `&subject` or `&pos`, if only by default, such as `tab` and `upto`."""

PURE = frozenset(
    name for name, each in FUNCTIONS.items() if each.runs and not each.effects & ~Effect.READS_SCAN
)
"""The functions that change nothing, and are called only for their results, such as `sort`."""
