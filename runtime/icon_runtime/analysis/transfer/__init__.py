"""The abstract interpreter for one procedure, and a transfer function for each kind of node.

A transfer function takes the interpreter and a node, updates the abstract state, and gives the
node's `AbstractResult`. This one is for `left & right`:

    @transfer(tree.Conjunction)
    def _conjunction(interp, node):
        left = interp.visit(node.left)
        right = interp.visit(node.right)
        return right.counted(counts.product(left.count, right.count))

`procedures` has the entry points, `interpreter` the state, and `interface` all that they may ask of
a solver. `paths` counts a call's results. Each other module covers one family of expression.
"""
