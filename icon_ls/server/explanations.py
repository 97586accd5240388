"""A diagnostic's code links to a file that explains it, so that it needs no network."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import cache

from icon_ls.rules.manual import explanation
from icon_runtime import __version__
from icon_runtime.system.cache_folder import cache_folder


@cache
def explanation_uri(code: str) -> str | None:
    """None if the file cannot be written."""
    page, path = explanation(code), cache_folder() / f"diagnostics-{__version__}" / f"{code}.md"
    if page is None:
        return None
    with suppress(OSError, ValueError):
        if not (path.is_file() and path.read_bytes() == page.encode()):
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_bytes(page.encode())
            draft.replace(path)
        return path.as_uri()
    return None
