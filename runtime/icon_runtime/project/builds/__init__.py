"""Finds the icont commands in makefiles and build scripts, without running anything.

`makefiles` gives the recipes of a makefile, with variables expanded by `make_variables`. `scripts`
splits shell and batch text into commands, and `commands` reads icont's arguments.

For example, for a script with `icont -o shop main.icn cart.icn`, `read_build` returns one
`Listing`, named "shop", with those two files.
"""

from icon_runtime.project.builds.commands import BuildFile, is_build_name, read_build, strength

__all__ = ["BuildFile", "is_build_name", "read_build", "strength"]
