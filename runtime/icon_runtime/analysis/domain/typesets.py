"""Sets of types as bits, so that the types of all of a procedure's variables fit in one integer."""

from __future__ import annotations

from functools import cache

NAMES = (
    *("integer", "real", "string", "cset", "list", "set", "table", "record"),
    *("procedure", "file", "co-expression", "expression", "null"),
)
"""The types' names, in the order of their bits, which is also the order for display."""
INTEGER, REAL, STRING, CSET, LIST, SET, TABLE, RECORD = (1 << bit for bit in range(8))
PROCEDURE, FILE, COEXPRESSION, EXPRESSION, NULL = (1 << bit for bit in range(8, 13))

ANY = (1 << len(NAMES)) - 1
NUMBER = INTEGER | REAL
SCALAR = NUMBER | STRING | CSET
STRUCTURE = LIST | SET | TABLE | RECORD

OUTER = ANY + 1
"""A marker, not a type: the local's value was assigned before the analysed expression began."""
WIDTH = len(NAMES) + 1
"""The number of bits that one local takes in an abstract state."""


@cache
def named(names: frozenset[str]) -> int:
    return sum(1 << NAMES.index(name) for name in names)


@cache
def names_of(types: int) -> frozenset[str]:
    return frozenset(name for bit, name in enumerate(NAMES) if types >> bit & 1)


def arithmetic(left: int, right: int = INTEGER) -> int:
    """The types of an arithmetic result. A string or cset may convert to either kind of number."""
    if not (left & SCALAR and right & SCALAR):
        return 0
    whole, fraction = SCALAR & ~REAL, SCALAR & ~INTEGER
    return (INTEGER if left & whole and right & whole else 0) | (
        REAL if (left | right) & fraction else 0
    )
