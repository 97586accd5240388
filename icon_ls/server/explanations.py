"""Writes each diagnostic code's explanation to a local file, for editors to link to offline."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import cache

from icon_ls.rules.manual import explanation
from icon_runtime import __version__
from icon_runtime.system.cache_folder import cache_folder


@cache
def explanation_uri(code: str) -> str | None:
    """The URI of a code's explanation. None if there is none, or if it cannot be written."""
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
