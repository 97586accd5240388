"""The settings that an editor or the command line adds to a project's settings file."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class EditorOptions:
    ipath: tuple[Path, ...] = ()
    strict: bool = False
    disabled: frozenset[str] = frozenset()
    inlay_hints: bool = True
    code_lens: bool = True
    type_hints: bool = False


def read_options(settings: object, base: Path) -> tuple[EditorOptions, list[str]]:
    """Parse an editor's settings.

    Returns the options and a message for each invalid setting. Relative folders are resolved
    against `base`.
    """
    given = settings if isinstance(settings, dict) else {}
    complaints = []

    def setting(name: str, default: bool | list[str]) -> Any:
        value = given.get(name)
        # Neovim may send `{}` for an empty list, since Lua has one type for both.
        if value is None or value == {}:
            return default
        if isinstance(default, bool):
            if isinstance(value, bool):
                return value
            complaints.append(f"The setting icon.{name} must be true or false")
        elif isinstance(value, list) and all(isinstance(s, str) and "\0" not in s for s in value):
            return value
        else:
            complaints.append(f"The setting icon.{name} must be a list of strings")
        return default

    folders = (each.replace("${workspaceFolder}", str(base)) for each in setting("ipath", []))
    options = EditorOptions(
        tuple(base / os.path.expanduser(folder) for folder in folders),
        setting("strict", False),
        frozenset(setting("disabledDiagnostics", [])),
        setting("inlayHints", True),
        setting("codeLens", True),
        setting("typeHints", False),
    )
    return options, complaints
