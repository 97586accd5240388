"""Converts between native paths and an editor's names for files: paths or `file:` URIs."""

from __future__ import annotations

import os
import re
import sys
from pathlib import Path
from urllib.parse import unquote

from icon_dap.engine.errors import DebuggerError
from icon_dap.protocol.messages import Message

_URI = re.compile(r"file:(?://(?:localhost(?=/))?([^/]*))?(/.*)", re.IGNORECASE | re.DOTALL)


def is_os_encodable(text: str) -> bool:
    """Whether the text can be passed to the system as a path, argument or variable."""
    try:
        return b"\0" not in os.fsencode(text)
    except UnicodeError:
        return False


def from_editor(text: str, *, windows: bool = sys.platform == "win32") -> str:
    """The native path for a path or URI. Both are accepted, whatever `pathFormat` says."""
    if uri := _URI.fullmatch(text):
        text = unquote(uri[2], sys.getfilesystemencoding(), "surrogateescape")
        if uri[1]:
            text = f"//{uri[1]}{text}"
        if windows:
            text = re.sub(r"^/(?=[A-Za-z]:)", "", text).replace("/", "\\")
    if not is_os_encodable(text):
        raise DebuggerError(f"no file can have the path {text!a}")
    return text


def for_editor(path: Path, client: Message) -> str:
    """An absolute path in the format that `client`, the arguments of `initialize`, asks for."""
    return path.as_uri() if client.get("pathFormat") == "uri" else str(path)
