"""Hover: an expression's result sequence, the reason for its shape, and how its context uses it.

`answers` finds the construct at the cursor and joins the paragraphs. For `(1 to 2) + (10 | 20)`,
these are, with the module that supplies each:

    exactly 4 results                              sequences
    {11, 21, 12, 22}                               sequences
    Yields integer, as a value.                    expressions
    Why: 2 × 2, for each combination of …          reasons
    Context: bounded in a statement, so only …     contexts
    x + y  The sum.                                constructs, or help for a name
"""

from icon_ls.hover.answers import Hover, hover

__all__ = ["Hover", "hover"]
