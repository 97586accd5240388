"""Which files make which program.

In order of strength, that is learnt from `[programs]` in `icon-tools.toml` (`manifest`), from icont
commands in makefiles and scripts (`builds`), from `link` and `$include` in both directions
(`graph`), and from the names that a program leaves undefined (`inference`). `discovery` combines
them into a `ProgramSpec` for each program, which `specs` loads.

The answer for a file depends on the folders around it (`folders`), and not on which other files
were asked about. So running, checking and editing agree.
"""
