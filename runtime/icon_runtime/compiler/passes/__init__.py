"""The passes from a routine's IR to a Python function's body. `build.functions` runs them in order.

1. `catching`, only if `&error` may be set, adds the handlers that turn errors into failure.
2. `flatten` removes forks, placeholders and unreachable code.
3. `tracing`, only if `&trace` may be set, removes dead stores. `--emit ir` prints what is left.
4. `fast_paths`, only for the debugger, adds a version of the code without ports. It uses `folding`.
5. `straighten` removes needless jumps, and attaches the others to loops.
6. `lowering` writes jumps as `break`, `continue` and flags, and outlines what Python cannot nest.

    block L1:                         for t0 in p_f():
        for t0 in p_f():                  v_x = t0
            v_x = t0                      break
            jump L1
"""
