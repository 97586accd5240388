"""Solvers, which run the abstract interpreter over procedures until it reaches a fixed point.

    procedure main(); write(same(1)); end
    procedure same(x); return x; end

The whole-program solver, which the compiler uses, sees the only call of `same` and finds that it
gives an integer. The modular solver, which the editor uses, allows for any caller, so it finds only
that `same` gives exactly one result. `worklist` has the iteration that they share.
"""
