"""Breakpoints: which ports each one means, and whether reaching it stops the program.

For example, for the function breakpoint `walk:suspend`, `locations.of_procedure` finds the suspend
ports of `walk`. At each of them, `BreakpointObserver` calls `BreakpointTest.reached`, which tests
the condition and the hit count.

    locations   from a line, column, name or filter to ports
    conditions  `Breakpoint`, with its condition, hit count and log message
    data        `DataBreakpoint`, which stops at a change to a variable or a structure
"""
