"""Finds the icont commands in makefiles and build scripts. Nothing in them is ever run.

`makefiles` gives the recipes of a makefile, with variables expanded by `make_variables`. `scripts`
splits shell and batch text into commands, and `commands` reads icont's arguments.
"""

from icon_runtime.project.builds.commands import Build, is_build_name, read_build, strength

__all__ = ["Build", "is_build_name", "read_build", "strength"]
