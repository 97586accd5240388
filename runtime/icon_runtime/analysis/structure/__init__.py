"""Plain questions about the tree, which need no inferred types.

In `(if c then x else y) := 1`, the `origins` of the target are `x` and `y`, and the `role` of `c`
is `CONDITION`.
"""
