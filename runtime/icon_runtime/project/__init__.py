"""Works out which files make up which program.

The evidence, from strongest to weakest, is:

1. `[programs]` in `icon-tools.toml` (`manifest`);
2. icont commands in makefiles and scripts (`builds`);
3. `link` and `$include`, followed in both directions (`graph`);
4. the names that a program leaves undefined (`inference`).

`discovery` combines these into a `ProgramSpec` for each program, and `specs` loads one:

    loader = Loader()
    spec = Projects(loader).around(path).programs_of(path)[0]
    program = specs.load(spec, loader)

The answer for a file depends on the folders around it (`folders`), and not on which other files
were asked about. So running, checking and editing agree.
"""
