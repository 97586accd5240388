"""Reads source files: encodings, line ends and byte-order marks."""

from __future__ import annotations

import codecs
import os
import re
import stat
import sys
from dataclasses import dataclass
from itertools import chain, repeat
from pathlib import Path

from icon_runtime.syntax import limits
from icon_runtime.syntax.source import Source

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_END = r"(?P<end>\r\n?|\n)"
_LITERAL_OR_END = rf"""#[^\r\n]*|"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'|{_END}"""


class UnreadableSource(Exception):
    """A file cannot be used as source. The message names the file and the cause."""


@dataclass(frozen=True)
class Storage:
    """How a file's text is encoded, so that an edited text can be saved in the same way."""

    codec: str
    mark: bytes
    """The byte-order mark, if any."""
    line_ends: tuple[str, ...]
    """The ending of each line, in order. The last also applies to any further lines."""
    trailer: str
    """A final Ctrl-Z (the DOS end-of-file marker) and what follows it."""

    def encode(self, text: str) -> bytes:
        ends = chain(self.line_ends, repeat(self.line_ends[-1]))
        stored = re.sub("\n", lambda _: next(ends), text)
        return self.mark + (stored + self.trailer).encode(self.codec)


def decode(data: bytes) -> tuple[str, Storage]:
    """A file's text, with newlines as line ends. Without a mark it is UTF-8, or else Latin-1."""
    mark, codec = next(
        (pair for pair in _BYTE_ORDER_MARKS if data.startswith(pair[0])), (b"", "utf-8")
    )
    data = data[len(mark) :]
    try:
        text = data.decode(codec, "strict" if codec == "utf-8" else "replace")
    except UnicodeDecodeError:
        codec = "latin-1"
        text = data.decode(codec)
    trailer = ""
    if "\x1a" in text and (kept := text.rstrip("\x1a\r\n")) and "\x1a" in text[len(kept) :]:
        cut = text.index("\x1a", len(kept))
        text, trailer = text[:cut], text[cut:]
    ends: list[str] = []

    def plain(found: re.Match[str]) -> str:
        if found["end"]:
            ends.append(found["end"])
        return "\n" if found["end"] else found[0]

    if "\r" in text:
        # If newlines end the lines, a carriage return within quotes is part of the literal.
        text = re.sub(_LITERAL_OR_END if "\n" in text.rstrip("\n") else _END, plain, text)
    return text, Storage(codec, mark, tuple(ends or "\n"), trailer)


def from_bytes(data: bytes, name: str, path: Path | None = None) -> Source:
    text, storage = decode(data)
    return from_text(text, name, path, "latin-1" if storage.codec == "latin-1" else "utf-8")


def from_text(text: str, name: str, path: Path | None = None, encoding: str = "utf-8") -> Source:
    return Source(name, text if text.endswith("\n") else text + "\n", path, encoding)


def read_bytes(path: Path, *, regular: bool = False, most: int = limits.SOURCE_SIZE) -> bytes:
    """A file's content. With `regular`, refuse a pipe or device, on which reading may hang."""
    try:
        if regular and not stat.S_ISREG(os.stat(path).st_mode):
            raise UnreadableSource(f"cannot read {path}: it is not an ordinary file")
        with open(path, "rb") as file:
            data = file.read(most + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise UnreadableSource(f"cannot read {path}: {reason.lower()}") from None
    if len(data) > most:
        raise UnreadableSource(f"cannot read {path}: it is over {most >> 20} MB")
    return data


def absolute(path: str | Path) -> Path:
    """An absolute path. If the current folder has been deleted, `$PWD` is used in its place."""
    try:
        return Path(os.path.abspath(path))
    except OSError:
        last = os.environ.get("PWD", "")
        base = last if os.path.isabs(last) else os.devnull
        return Path(os.path.normpath(os.path.join(base, path)))


def file_name(name: str) -> str:
    """An Icon string as a file name. `os.fsdecode` would reject invalid UTF-8 on Windows."""
    return name.encode("latin-1").decode(sys.getfilesystemencoding(), "surrogateescape")


def with_system_names(text: str) -> str:
    """Text that contains file names, in a form that the system accepts.

    If the file system encoding cannot represent the text, its UTF-8 bytes are used.
    """
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        return os.fsdecode(text.encode())
    return text


def read(path: Path, name: str | None = None) -> Source:
    """Read a source file, or raise `UnreadableSource`."""
    return from_bytes(read_bytes(path), name or str(path), absolute(path))
