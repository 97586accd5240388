"""One run of a program: its debug build, its clock, and the recording that lets it be repeated.

The debug build adds two things to the compiled code.

- A *port* is a point where the code calls the debugger, such as the start or the failure of an
  expression. It is identified by its site number, a key of `DebugBuild.sites`. It is skipped
  unless its *flag*, a Python global that the ports of one line share, is true.
- A *tick* is a step of the clock, at each call, resumption and turn of a loop. When a budget of
  ticks runs out, the debugger gets control even if every flag is off.

Code also has a fast path, which has no ports and trusts inferred types. A slow-path flag turns off
one stretch of it. A run is *deoptimised* when all those flags are on.

For example, a breakpoint on line 7 is a `PortObserver` that asks for that line's flags. `Run` turns
them on and calls the observer at each port reached, and stops when it returns a `StopCause`.
"""
