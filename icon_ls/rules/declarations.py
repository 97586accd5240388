"""Places the declarations that quick fixes add to a file, such as `link` and `invocable`."""

from __future__ import annotations

import re

from icon_ls.rules.model import Diagnostic, Replacement
from icon_runtime.syntax import tree

_HEADER = re.compile(r"(?:(?:[ \t]*#.*\n)*[ \t]*\n|#!.*\n)*")
"""The comments that open a file, less one that documents the first declaration."""
_LINKS = re.compile(r"(?:link[ \t]+\w+(?:[ \t]*,[ \t]*\w+)*[ \t]*(?:#.*)?\n)*")


def with_declarations(diagnostic: Diagnostic, module: tree.Module) -> Diagnostic:
    """Turn the `declaration` of each of a diagnostic's fixes into an edit."""
    if not diagnostic.fixes or not any(fix.declaration for fix in diagnostic.fixes):
        return diagnostic
    fixes = [
        fix._replace(edits=(_insertion(module, fix.declaration),)) if fix.declaration else fix
        for fix in diagnostic.fixes
        if not fix.declaration or diagnostic.span.source is module.source
    ]
    return diagnostic._replace(fixes=tuple(fixes))


def _insertion(module: tree.Module, declaration: str) -> Replacement:
    """An edit after the opening comments and `link` lines, and so outside any `$ifdef`."""
    source = module.source
    header = _HEADER.match(source.text)
    links = header and _LINKS.match(source.text, header.end())
    assert links, "both patterns match the empty string"
    place = source.span(links.end(), links.end())
    return Replacement(place, declaration + ("\n" if links[0] else "\n\n"))
