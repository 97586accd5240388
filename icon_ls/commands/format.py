"""`icon-ls format`: formats files in place."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from icon_ls.formatter import CannotFormat, format_lines
from icon_ls.workspace.folders import named_sources
from icon_runtime.program.loader import Loader, real_path
from icon_runtime.project.projects import Projects
from icon_runtime.syntax import files
from icon_runtime.syntax.modules import parse_module


def run(paths: list[Path], *, check: bool) -> int:
    """The exit status: 1 if `check` finds a file to change, 2 if a file cannot be formatted."""
    loader, status = Loader(), 0
    for path in named_sources(paths, follow_links=False):
        try:
            data = files.read_bytes(path, regular=True)
            formatted = _formatted(data, path, loader)
            if formatted == data:
                continue
            if not check:
                _write_safely(real_path(path), formatted)
        except (files.UnreadableSource, CannotFormat) as error:
            print(f"icon-ls: left alone: {error}", file=sys.stderr)
            status = 2
        except OSError as error:
            print(f"icon-ls: cannot write {path}: {error.strerror}", file=sys.stderr)
            status = 2
        else:
            print(f"would format {path}" if check else f"formatted {path}")
            status = max(status, int(check))
    return status


def _formatted(data: bytes, path: Path, loader: Loader) -> bytes:
    """The formatted contents of a file, in its original encoding and line endings."""
    text, storage = files.decode(data)
    source = files.from_bytes(data, str(path), files.absolute(path))
    loader.search = Projects(loader).search_in(source.path and source.path.parent)
    lines = format_lines(parse_module(source, loader.include), loader.include)
    formatted = "\n".join(lines) + "\n"
    if formatted == text or not text:
        return data
    if storage.encode(text) != data:
        raise CannotFormat(f"{path}: it is not valid {storage.codec.upper()}")
    return storage.encode(formatted)


def _write_safely(path: Path, data: bytes) -> None:
    """Overwrite a file so that a complete copy of the old or the new text survives any crash."""
    if not os.access(path, os.W_OK):
        raise PermissionError(0, "it is read-only")
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with open(handle, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(handle)
        if sys.platform != "win32":
            with suppress(PermissionError):
                os.chown(draft, path.stat().st_uid, path.stat().st_gid)
        shutil.copymode(path, draft)
        if path.stat().st_nlink == 1:
            os.replace(draft, path)
            return
        # The file has other hard links, which a rename would break, so write it in place.
        shared = open(path, "r+b")  # noqa: SIM115
    except BaseException:
        os.unlink(draft)
        raise
    try:
        with shared:
            shared.write(data)
            shared.truncate()
            os.fsync(shared.fileno())
    except OSError as error:
        raise OSError(error.errno, f"{error.strerror}; its formatted text is in {draft}") from None
    os.unlink(draft)
