"""Going back, by running the program again from its start with the recorded input.

There are no checkpoints, since greenlets and generators cannot be copied. For example, to step back
a line, `ReverseSearch` replays up to the present while `PreviousLine` notes the latest line of each
call. A second replay then stops at the chosen moment, and becomes the current run.

    reverse_search      the two replays
    finders             which earlier moment each request means
    discarded_future    input and files, after the user edits the program in its past
"""
