"""The passes from a routine's IR to a Python function's body. `build.functions` runs them in order.

1. `flatten` removes forks, placeholders and unreachable code. `--emit ir` prints what it leaves.
2. `fast_paths`, only for the debugger, adds a version of the code without ports. It uses `folding`.
3. `straighten` removes needless jumps, and attaches the others to loops.
4. `lowering` writes jumps as `break`, `continue` and flags, and outlines what Python cannot nest.

    block L1:                         for t0 in p_f():
        for t0 in p_f():                  v_x = t0
            v_x = t0                      break
            jump L1
"""
