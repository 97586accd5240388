"""Notices changes to a variable or a structure, in a run that goes at nearly full speed.

A `Watcher` can be made at any moment of a run, even before its structure exists. It asks for the
write keys of the operations that may change what it watches (see `compiler.instrument.writes`).
After each such operation its `probe` makes a quick test, and if that passes, the next port is
reported. So a change is seen at the first port after it, whichever other ports are on.

For example, an observer that lists the values of the global `n`:

    watcher = watcher_for(run, GlobalAt("g_n"))
    self.flags = watcher.flags
    ...
    def on_port(self, number, frame, value):
        if change := watcher.check(number, frame):
            values.append(change.new)

Such a port may be off at its other visits, so a `Moment` for it needs `call`, not `visit`.

    kinds       the watcher for each kind of address
    variables   globals, statics, locals and keywords
    structures  one part of a structure, or all its parts
    targets     which structures the target of a write stands for
    watcher     `Watcher` and `Change`, and the watchers of a run
"""
