"""Reads the state of a stopped run: its calls, variables and structures.

For example, this gives the rows of the innermost call's local variables:

    stacks = CallStacks(run)
    RowBuilder(stacks).scopes(stacks.top())["Locals"].named()

The modules are:

    stacks      co-expressions, calls, scans and suspended generators
    locals      one local of a running call, read quickly
    rows        scopes and values as a tree of rows
    addresses   identifiers for variables that hold in every run
    heap        the reachable structures, and snapshots of them
    text        Icon strings as Unicode
"""
