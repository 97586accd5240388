"""Hover: an expression's result sequence, the reason for its shape, and how its context uses it.

`answers` finds the construct at the cursor and joins the paragraphs. For `(1 to 2) + (10 | 20)`,
these are, with the module that supplies each:

    exactly 4 results                              sequences
    {11, 21, 12, 22}                               sequences
    Yields integer, as a value.                    expressions
    Why: 2 × 2, for each combination of …          why
    Context: bounded in a statement, so only …     contexts
    Program: this holds in every run of …          validity, unless it was evaluated
    x + y  The sum.                                constructs, or help for a name

`view` gives each module the facts of the whole program if there are any, and else the local ones.
`declarations` has the hovers for headings and declared names.
"""

from icon_ls.hover.answers import Hover, hover
from icon_ls.hover.signatures import TypedSignature, typed_signature

__all__ = ["Hover", "TypedSignature", "hover", "typed_signature"]
