"""The "Why" paragraph: the causes of a shape and of a null, with links to them.

For a call of a procedure `item` that suspends words while it reads lines:

    `item` generates at `suspend word` (line 9), in the `while` loop (line 6). `item` fails by
    reaching its `end` (line 11) with nothing suspended, once `line := read()` fails. `read`
    (line 6) fails if it is at the end of the file.

    reasons       assembles the paragraph, and keeps it short
    control       the line for a control structure
    nulls         follows a null back to where it comes from
    local_nulls   which assignments, or lack of one, leave a local null at a use
    stored_nulls  what puts a null in a structure
    calls         follows failure and generation into the procedures that are called
    causes        the parts of an expression that can fail or generate
    operations    what failure means for a built-in or an operator

The causes are possibilities, as the shape is: each is one that the analysis cannot rule out.
"""
