"""A search of the declarations of all files."""

from __future__ import annotations

import re

from icon_ls.workspace.digests import Entry
from icon_ls.workspace.workspace import Workspace

_MOST_FOUND = 500


def search(workspace: Workspace, query: str) -> list[Entry]:
    """The names that hold the query's letters in order. The best come first, then the user's."""
    query = query.strip().lower()
    pattern = re.compile("".join(f"[^{c}]*+{c}" for c in map(re.escape, query)))
    digests = workspace.own_digests()
    if query:
        digests += workspace.digests(workspace.library_paths())

    def rank(found: Entry) -> tuple[bool, ...]:
        name = found.name.lower()
        return name != query, not name.startswith(query), query not in name

    distinct = {each.source: each for each in digests}.values()
    entries = (each for digest in distinct for each in digest.entries)
    return sorted((e for e in entries if pattern.match(e.name.lower())), key=rank)[:_MOST_FOUND]
