"""Going back, by running the program again with the recorded input.

A replay starts from a checkpoint, or else from the start of the program. For example, for a reverse
continue, `ReverseSearch` replays the interval since the latest checkpoint with the breakpoints on,
then the interval before that, until one has a hit. A last replay stops at that moment, and becomes
the current run.

    reverse_search      which windows are searched, and where each replay runs
    tasks               what one replay does
    previous_line       step back by line
    previous_hit        reverse continue
    finders             the base of searches, step back by expression, and restart frame
"""
