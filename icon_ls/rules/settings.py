"""Reads the settings for diagnostics from the `icon-tools.toml` nearest to a source file."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from icon_ls.rules.catalog import RULES
from icon_runtime.project import manifest
from icon_runtime.project.manifest import Manifest, is_strings, unknown

_KEYS = ("disable", "ipath", "programs", "strict")


@dataclass(frozen=True)
class ProjectSettings:
    strict: bool = False
    disabled: frozenset[str] = frozenset()
    problems: tuple[str, ...] = ()
    """The errors in the settings file, each starting with its path. Valid settings still apply."""


def load(source: Path | None) -> ProjectSettings:
    nearest = manifest.nearest(source)
    return _settings(nearest) if nearest else ProjectSettings()


@lru_cache(maxsize=16)
def _settings(file: Manifest) -> ProjectSettings:
    if file.fault:
        return ProjectSettings(problems=(file.fault,))
    table = file.table
    problems = [unknown("setting", key, _KEYS) for key in table if key not in _KEYS]
    for key in ("ipath", "disable"):
        if not is_strings(table.get(key, [])):
            problems.append(f'`{key}` must be a list of strings, as in {key} = ["…"]')
    disabled = codes if is_strings(codes := table.get("disable")) else []
    problems += [unknown("code to disable", code, RULES) for code in disabled if code not in RULES]
    if not isinstance(strict := table.get("strict", False), bool):
        problems.append("`strict` must be true or false")
    located = (*(f"{file.path}: {each}" for each in problems), *file.program_faults)
    return ProjectSettings(strict is True, frozenset(disabled), located)
