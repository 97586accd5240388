"""The `Translator`, and the rules of Icon's evaluation that the handlers of expressions share.

`flow` (as `t.flow`) fails and generates, `operands` decides when to dereference, `arms` merges
alternatives, `conversions` converts operands, and `functions` finishes a routine.

This is the whole handler of `if c then e`:

    t.flow.first_result(lambda: bounded(t, node.condition))
    return t.translate(node.then, want)

The first line leaves the cursor where `c` has succeeded, so the code of `e` is written there.
"""
