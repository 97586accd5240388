"""The handler of each kind of expression, in a module for each family.

A handler takes the `Translator`, the node, and what the context wants of the result. It writes the
node's code, leaves the cursor where the node has produced a result, and returns that result:

    @translates(tree.Conjunction)
    def _conjunction(t: Translator, node: tree.Conjunction, want: Want) -> Result:
        t.translate(node.left, Want.NOTHING)
        return t.translate(node.right, want)

A new module of handlers must be listed in `units`, whose imports register them.
"""
