r"""The program's only access to the outside: files, processes, the keyboard and the clock.

`requests.Host` is the interface, and `system.SystemHost` implements it with `channels`, `children`
and `keyboard`. For example, `write("hi")` ends in `M.host.write(1, "hi\n")`. `SystemHost` writes
that to standard output, a preview's `RefusingHost` raises `Refused`, and the debugger's host
records the call so that it can be replayed.
"""
