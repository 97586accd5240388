"""Which of the user's files make programs together."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from icon_ls.workspace.digests import Digest
from icon_ls.workspace.workspace import Workspace


def all_programs(workspace: Workspace) -> list[list[Digest]]:
    """For each of the user's files, its digest and those of all that it links."""
    found: dict[tuple[str, Path | None], Digest | None] = {}

    def resolve(name: str, origin: Path | None) -> Digest | None:
        key = name, origin and origin.parent
        if key not in found:
            workspace.checkpoint()
            workspace.loader.search = workspace.search_for(origin)
            path = workspace.loader.find_link(name, origin)
            found[key] = workspace.digest(path) if path and path.suffix == ".icn" else None
        return found[key]

    @cache
    def linked(digest: Digest) -> list[Digest]:
        return list(filter(None, (resolve(name, digest.source.path) for name in digest.links)))

    def closure(root: Digest) -> list[Digest]:
        digests, seen = [root], {root.source}
        for digest in digests:
            for each in linked(digest):
                if each.source not in seen:
                    seen.add(each.source)
                    digests.append(each)
        return digests

    return [closure(digest) for digest in workspace.own_digests()]
