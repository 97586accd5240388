"""The folder that counts as a file's project, and the sources and build files under it."""

from __future__ import annotations

import os
import tempfile
from collections import deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from icon_runtime.program.loader import file_stamp, real_path
from icon_runtime.project.builds import is_build_name, strength
from icon_runtime.project.manifest import FILE_NAME

_MAX_FOLDERS = 1000
_MAX_SOURCES = 500
_MANIFEST_FACTOR = 10
"""The limits are multiplied by this for a folder that has `icon-tools.toml`."""
_IGNORED_FOLDERS = ("node_modules", "__pycache__", "site-packages")
_REPOSITORIES = (".git", ".hg", ".svn")
_PARENT_BUILDS = ("Makefile", "makefile", "GNUmakefile", "build.sh", "build.bat")


def is_source_name(name: str) -> bool:
    return name.lower().endswith(".icn") and not name.startswith(".")


def is_walked(relative: Path) -> bool:
    """Whether `walk` descends into this relative path."""
    return not any(name.startswith(".") or name in _IGNORED_FOLDERS for name in relative.parts)


def walk(top: Path, *, follow_links: bool = True) -> Iterator[tuple[str, list[str]]]:
    """Each folder under one, with the names of its other entries, in order.

    Hidden folders are left out. A folder is visited once, and by its own name if that is under
    `top`: symbolic links are followed last, and never to a folder that holds `top`.
    """
    real_top = real_path(top)
    seen: set[object] = set()
    pending, linked = [str(top)], deque[str]()
    while pending or linked:
        folder = pending.pop() if pending else linked.popleft()
        try:
            status = os.stat(folder)
            identity = (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(folder)
            if identity in seen:
                continue
            seen.add(identity)
            with os.scandir(folder) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except (OSError, ValueError):
            continue
        names, inner = [], []
        for entry in entries:
            if not (os.path.isdir(entry) if entry.is_symlink() else entry.is_dir()):
                names.append(entry.name)
            elif not is_walked(Path(entry.name)):
                continue
            elif not entry.is_symlink():
                inner.append(entry.path)
            elif follow_links and not real_top.is_relative_to(real_path(Path(entry))):
                linked.append(entry.path)
        pending += reversed(inner)
        yield folder, names


@dataclass
class Contents:
    """The files that determine a project's programs. Two are equal if no file has changed."""

    sources: list[str] = field(default_factory=list)
    builds: list[str] = field(default_factory=list)
    """The files that may be makefiles or scripts, in order of priority."""
    manifests: list[str] = field(default_factory=list)
    stamps: dict[str, object] = field(default_factory=dict)
    """The file stamps of all these files, and of ucode."""
    size: int = field(default=0, compare=False)
    """An estimate of the cost of listing: the entries seen, plus ten for each folder."""


def contents(root: Path, *, deep: bool = True) -> Contents | None:
    """List a project, or return None if it is too large. Subfolders are listed only if `deep`."""
    found = Contents()
    factor = _MANIFEST_FACTOR if os.path.isfile(root / FILE_NAME) else 1
    for count, (folder, names) in enumerate(walk(root), 1):
        found.size += len(names) + 10
        for name in names:
            if is_source_name(name):
                group = found.sources
            elif name == FILE_NAME:
                group = found.manifests
            elif is_build_name(name):
                group = found.builds
            elif name.endswith(".u2"):
                group = []
            else:
                continue
            group.append(path := os.path.join(folder, name))
            found.stamps[path] = file_stamp(path)
        if not deep:
            break
        if count > _MAX_FOLDERS * factor or len(found.sources) > _MAX_SOURCES * factor:
            return None
    found.builds.sort(key=lambda path: strength(Path(path)))
    return found


def candidate_roots(folder: Path, workspaces: Collection[Path]) -> list[Path]:
    """The folders that may be the project root for files in `folder`, outermost first.

    The outermost is an enclosing workspace folder, the repository, the folder of `icon-tools.toml`,
    or the top of an unbroken chain of folders that have Icon sources or a build file.
    """
    shared = (Path(os.path.expanduser("~")), Path(tempfile.gettempdir()), Path(folder.anchor))
    above = [each for each in (folder, *folder.parents) if each not in shared]
    roots = {each for each in above if each in workspaces}
    for markers in (_REPOSITORIES, (FILE_NAME,)):
        marked = (each for each in above if any(os.path.lexists(f"{each}/{m}") for m in markers))
        roots.update(filter(None, [next(marked, None)]))
    top = folder
    while top.parent in above and _has_icon(top.parent):
        top = top.parent
    widest = min([top, *roots], key=lambda each: len(each.parts))
    return [each for each in reversed(above) if each.is_relative_to(widest)]


def _has_icon(folder: Path) -> bool:
    try:
        return any(is_source_name(name) or name in _PARENT_BUILDS for name in os.listdir(folder))
    except OSError:
        return False
