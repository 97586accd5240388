"""Workspace symbols: a fuzzy search of the declarations in all files."""

from __future__ import annotations

import re

from icon_ls.workspace.summaries import OutlineEntry
from icon_ls.workspace.workspace import Workspace

_MOST_FOUND = 500


def search(workspace: Workspace, query: str) -> list[OutlineEntry]:
    """The declarations whose names contain the query's letters in order.

    Closer matches come first, and among equal matches the user's files precede the library.
    """
    query = query.strip().lower()
    pattern = re.compile("".join(f"[^{c}]*+{c}" for c in map(re.escape, query)))
    summaries = workspace.own_summaries()
    if query:
        summaries += workspace.summaries(workspace.library_paths())

    def rank(found: OutlineEntry) -> tuple[bool, ...]:
        name = found.name.lower()
        return name != query, not name.startswith(query), query not in name

    distinct = {each.source: each for each in summaries}.values()
    entries = (each for summary in distinct for each in summary.entries)
    return sorted((e for e in entries if pattern.match(e.name.lower())), key=rank)[:_MOST_FOUND]
