"""Sets of types as bits, so that the types of all of a procedure's variables fit in one integer.

The lowest bits are the *kinds*, Icon's own types. In whole-program analysis, each higher bit is an
allocation site or a procedure (see `sites`). A list that is made at the first site has the type set
`LIST | FIRST_SITE`. A list of unknown origin has `LIST | OPAQUE`.
"""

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

REFERENCE = STRUCTURE | PROCEDURE | COEXPRESSION
"""The kinds whose values have sites."""

OPAQUE = ANY + 1
"""A value of one of the reference kinds in the set may come from any site."""
TOP = ANY | OPAQUE
"""Any value at all."""
OUTER = OPAQUE << 1
"""A marker, not a type: the local's value was assigned before the analysed expression began."""
FIRST_SITE = OUTER << 1
WIDTH = OUTER.bit_length()
"""The number of bits that one local takes in an abstract state, not counting sites."""


def opaque(kinds: int) -> int:
    """Any values of some kinds."""
    return kinds | OPAQUE if kinds & REFERENCE else kinds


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


def union(a: int, b: int) -> int:
    """`a | b`, without the sites if it is opaque. Such a set need not grow with each new site."""
    types = a | b
    return types & TOP if types & OPAQUE else types
