"""Converts `file:` URIs to paths, accepting the spellings of different clients."""

from __future__ import annotations

import ntpath
import os
import posixpath
import re
from pathlib import Path
from urllib.parse import unquote_to_bytes, urlsplit


def path_of(uri: str) -> Path | None:
    name = file_name(uri, windows=os.name == "nt")
    return Path(name) if name else None


def file_name(uri: str, *, windows: bool) -> str | None:
    """The absolute file name in a URI, or None if it names no file that this system can reach."""
    try:
        scheme, host, path, _, _ = urlsplit(uri)
        # An escape stands for a byte of the name, which need not be UTF-8.
        host, path = (os.fsdecode(unquote_to_bytes(each)) for each in (host, path))
    except ValueError:
        return None
    if scheme != "file" or "\0" in host + path:
        return None
    if host.lower() not in ("", "localhost"):
        if not windows:
            return None
        path = f"//{host}{path}"
    if not windows:
        return posixpath.normpath(path) if path.startswith("/") else None
    if drive := re.fullmatch(r"/*([A-Za-z]:)([/\\].*)?", path):
        return ntpath.normpath(drive[1].upper() + (drive[2] or "/"))
    return ntpath.normpath(path) if re.match(r"//[^/]+/[^/]", path) else None
