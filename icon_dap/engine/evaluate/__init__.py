"""Evaluates the user's expressions in a stopped call.

Every evaluation starts as a dry run, whose effects are undone. A watch, hover or condition ends
there. A console expression that changed something without an error is then run again and committed.
So an error or an endless loop leaves the program intact. For example:

    query = EvalQuery("put(L, 1)", call.id)
    trial = dry_run(stacks, query, lambda: False)   # trial.changed is true, and L is as it was
    commit(run, query, trial)                       # L has one more element

A dry run copies a structure only if the expression writes to it: see `barrier`. A condition or a
log message that is `simple` needs no dry run at all.

A name that the console assigns to, and the program lacks, is a *scratch variable*. While it holds a
number, a string, a cset or null, it is no part of the program. Any other value belongs to one run,
so assigning it counts as an edit, which each replay repeats.
"""
