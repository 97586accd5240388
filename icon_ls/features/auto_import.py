"""The modules that a file could link, and the edit that links one."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from icon_ls.features.names import is_identifier
from icon_ls.text.as_written import own_conditionals, own_declarations
from icon_ls.workspace.folders import modules_in
from icon_ls.workspace.snapshots import FileSnapshot
from icon_ls.workspace.summaries import FileSummary, OutlineEntry
from icon_ls.workspace.workspace import Workspace
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span
from icon_runtime.syntax.tokens import RESERVED


def linkable(workspace: Workspace, snapshot: FileSnapshot) -> dict[Path, FileSummary | None]:
    """The files that `link` could name, with their summaries. None if not yet indexed."""
    found: dict[str, tuple[Path, FileSummary | None]] = {}
    for path in modules_in(snapshot.search.link_folders(snapshot.source.path)):
        summary = workspace.indexed.get(path)
        if path != snapshot.source.path and not (summary and summary.is_program):
            found.setdefault(path.stem, (path, summary))
    return dict(found.values())


def unlinked(
    workspace: Workspace, snapshot: FileSnapshot, prefix: str
) -> Iterator[tuple[OutlineEntry, Path]]:
    """The procedures and records of unlinked modules whose names start with `prefix`.

    A module is skipped if linking it would redeclare a name.
    """
    program = snapshot.program
    taken = {*program.procedures, *program.records}
    prefix = prefix.lower()
    for path, summary in linkable(workspace, snapshot).items():
        entries = (
            [e for e in summary.entries if e.kind in ("procedure", "record")] if summary else []
        )
        matches = [each for each in entries if each.name.lower().startswith(prefix)]
        if matches and taken.isdisjoint(each.name for each in entries):
            yield from ((each, path) for each in matches)


def spelling(name: str) -> str:
    """A module's name as written after `link`, quoted if necessary."""
    if is_identifier(name) and name not in RESERVED:
        return name
    return '"{}"'.format(re.sub(r'(["\\])', r"\\\1", name))


def link_place(module: tree.Module) -> tuple[Span, str]:
    """Where to insert a new `link`, outside any `$ifdef`, and the newlines to put after it."""
    source = module.source
    declarations = list(own_declarations(module))
    conditionals = _conditionals(module)

    def outside(offset: int) -> int:
        return next((start for start, end in conditionals if start < offset <= end), offset)

    for link in reversed([each for each in declarations if isinstance(each, tree.Link)]):
        rest = re.compile(r"[ \t]*(?:#.*)?\n").match(source.text, link.span.end)
        if rest and outside(rest.end()) == rest.end():
            return source.span(rest.end(), rest.end()), "\n"
    line = source.position(outside(declarations[0].span.start))[0] if declarations else 1
    # Insert above the comment that documents the first declaration.
    while line > 1 and re.match(r"#(?!!)", source.text[source.line_starts[line - 2] :][:2]):
        line -= 1
    return source.span(source.line_starts[line - 1], source.line_starts[line - 1]), "\n\n"


def _conditionals(module: tree.Module) -> list[tuple[int, int]]:
    """The offsets of each outermost `$ifdef` and of its `$endif`."""
    found, opened = [], []
    for word, line in own_conditionals(module):
        if word == "if":
            opened.append(line.start)
        elif word == "endif" and opened:
            start = opened.pop()
            found += [] if opened else [(start, line.start)]
    return found
