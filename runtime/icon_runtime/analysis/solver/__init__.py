"""Solvers, which run the abstract interpreter over procedures until it reaches a fixed point.

    procedure main(); write(same(1)); end
    procedure same(x); return x; end

The whole-program solver sees the only call of `same`, and finds that it gives an integer. The
modular solver allows for any caller, so it finds only that `same` gives exactly one result.

    worklist        the iteration that they share
    modular         one procedure at a time, for diagnostics and for a hover that cannot wait
    whole_program   from `main`, for the compiler and for hover
    heap            its cells for the contents of structures
    contexts        its choice of procedures to analyse for each call site
    memo            its reuse of work after an edit
"""
