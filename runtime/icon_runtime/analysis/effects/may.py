"""The things that code may do, as bits: `flags & may.GENERATE`.

They are plain integers because they are combined at every node, and an `enum.Flag` is slow. The
lowest bits are the values of `Effect`, with which built-ins are declared.
"""

from __future__ import annotations

from itertools import count

from icon_runtime.builtins.declaration import Effect

DECLARED = Effect.UNKNOWN.value
"""All the bits of `Effect`."""
SCAN = (Effect.READS_SCAN | Effect.MOVES_POS).value
CHANGE_STRUCTURE = Effect.CHANGES_STRUCTURE.value
USE_RANDOM = Effect.RANDOM.value
USE_HOST = Effect.HOST.value

_bits = (1 << bit for bit in count(DECLARED.bit_length()))

WRITE = next(_bits)
"""Change the value of some variable, or run code that does."""
GENERATE = next(_bits)
"""Produce several results. A call of a declared procedure has only `WRITE`, which is stronger."""
SUSPEND = next(_bits)
RUN_CAPTURE = next(_bits)
"""Apply `!`, which runs arbitrary code if its operand is a captured expression."""
IMMEDIATE = WRITE | GENERATE | SUSPEND | RUN_CAPTURE
"""The bits that `create e` and `$e` do not take from `e`, because they do not evaluate it."""

CALL_VALUE = next(_bits)
"""Call a computed value or activate a co-expression, and so run code that is not counted."""
DO_UNKNOWN = next(_bits)
"""Call by a string, use graphics or a name of unknown meaning, or run text that was not parsed."""
NEED_SNAPSHOT = next(_bits)
"""Change more than variables that it names. Unlike `CHANGE_STRUCTURE`, it is set in any doubt."""

ASSIGN_CALL_RESULT = next(_bits)
"""Assign to the result of a call or an activation, as `f() := 1` does."""
ASSIGN_BY_STRING = next(_bits)
"""Hold a string, such as ":=", that can be called to assign to a variable."""
PASS_VARIABLES = next(_bits)
"""Make a value of a function or operator whose arguments are not dereferenced."""
QUOTE_KEYWORD = next(_bits)
"""Hold a string that begins with an ampersand, and so may name a keyword."""
ASSIGN_SUBJECT = next(_bits)
"""Use `&subject` in any way other than reading it at once."""

CREATE = next(_bits)
CAPTURE = next(_bits)
BE_UNPARSED = next(_bits)
