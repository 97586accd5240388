"""Code lenses: the Run and Debug buttons above `main`."""

from __future__ import annotations

from icon_ls.text.as_written import own_procedures
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

COMMANDS = {"Run": "icon.run", "Debug": "icon.debug"}
"""Each lens's title, and the command that the editor carries out, given the file's URI."""


def entry_points(module: tree.Module) -> list[Span]:
    return [each.name.span for each in own_procedures(module) if each.name.name == "main"]
