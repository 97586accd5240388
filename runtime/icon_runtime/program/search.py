"""Where `link` and `$include` look for files."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from icon_runtime.syntax.files import absolute

OWN_LIBRARY = Path(__file__).parent.parent / "library"
_SYSTEM_LIBRARIES = ("/usr/lib/icon-ipl",)
_IPL_FOLDERS = ("procs", "gprocs", "incl", "gincl")


@dataclass(frozen=True)
class SearchPath:
    cwd: Path
    ipath: tuple[Path, ...] = ()
    lpath: tuple[Path, ...] = ()
    installed: tuple[Path, ...] = ()
    """The folders of an installed Icon Program Library."""
    roots: tuple[Path, ...] = ()
    """An editor's workspace folders. Those that contain a file are searched, innermost first."""
    chosen: tuple[tuple[str, Path], ...] = ()
    """The modules that the program's build names. `link` uses these without searching."""

    @classmethod
    def from_environment(
        cls,
        environment: Mapping[str, str] | None = None,
        cwd: Path | None = None,
        ipath: Iterable[str | Path] = (),
    ) -> SearchPath:
        """Folders in `ipath` come before those of the IPATH and LPATH variables."""
        variables = os.environ if environment is None else environment
        base = absolute(cwd or ".")
        extra = [base / folder for folder in ipath]

        def folders(variable: str) -> tuple[Path, ...]:
            return (*extra, *_split_path_variable(variables.get(variable, ""), base))

        return cls(base, folders("IPATH"), folders("LPATH"), _installed(variables.get("PATH", "")))

    @property
    def libraries(self) -> tuple[Path, ...]:
        """The folders that belong to an installation rather than to the user."""
        return (OWN_LIBRARY, *self.installed)

    def link_folders(self, origin: Path | None) -> list[Path]:
        """The folders to search, in order, for a `link` in the file `origin`."""
        return self._folders(origin, (*self.ipath, *self.lpath))

    def include_folders(self, origin: Path | None) -> list[Path]:
        return self._folders(origin, (*self.lpath, *self.ipath))

    def _folders(self, origin: Path | None, listed: tuple[Path, ...]) -> list[Path]:
        # The user's folders come before an installed library, even for links within that library.
        near = [origin.parent] if origin and origin.parent not in self.libraries else []
        around = (
            [each for each in origin.parents if each in self.roots] if origin and self.roots else []
        )
        return list(dict.fromkeys([*near, *around, self.cwd, *listed, *self.libraries]))

    def not_found(self, what: str, folders: list[Path]) -> str:
        places = ", ".join(str(folder) for folder in folders)
        advice = (
            "If it is elsewhere, add its folder to IPATH"
            if self.installed
            else "If it is part of the Icon Program Library, install that (Debian and Ubuntu: "
            "`apt install icon-ipl`; otherwise from https://github.com/gtownsend/icon), "
            "or add its folder to IPATH"
        )
        return f"cannot find {what}; looked in {places}. {advice}"


def _split_path_variable(text: str, base: Path) -> Iterator[Path]:
    """The folders in an IPATH or LPATH value.

    Spaces also separate folders, except in a Windows entry that names an existing folder.
    """
    for entry in text.split(os.pathsep):
        whole = os.pathsep == ";" and entry.strip() and os.path.isdir(base / entry)
        yield from (base / name for name in ([entry] if whole else entry.split()))


def candidates(folders: Iterable[Path], name: str) -> Iterator[Path]:
    for folder in folders:
        if os.path.isfile(path := os.path.join(folder, name)):
            yield Path(os.path.normpath(path))


@cache
def _installed(command_path: str) -> tuple[Path, ...]:
    """The folders of an installed Icon Program Library: the system's, and that of icont on PATH."""
    folders = [Path(folder) for folder in _SYSTEM_LIBRARIES]
    commands = [Path(folder) for folder in command_path.split(os.pathsep) if folder]
    for icont in candidates(commands, "icont.exe" if os.name == "nt" else "icont"):
        root = icont.resolve().parent.parent
        folders += [root / "ipl" / name for name in _IPL_FOLDERS]
        # An installed Icon keeps its library's ucode and include files in lib.
        if os.path.isfile(root / "lib" / "options.u2"):
            folders.append(root / "lib")
        break
    return tuple(folder for folder in folders if os.path.isdir(folder))
