"""The code that a build adds so that it can be observed. `CompileOptions` turns each kind on.

`t.ports` reports events, `t.ticks` counts time, and `t.histories` remembers generators' results.
`t.writes` reports writes to variables and structures, as `written` classifies them.
With ports, `1 < 2` on line 2 of a.icn becomes:

    if at_a_icn_2: port(5, None)          # START
    if 1 < 2:
        if on_a_icn_2: port(9, 2)         # RESULT
        ...                               # what follows the comparison, and then RESUME
    elif on_a_icn_2:
        port(8, (1, 2))                   # REJECT
        port(6, None)                     # FAIL

The first argument is the number of a `Site`, which says what the port is.
"""
