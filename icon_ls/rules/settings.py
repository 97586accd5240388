"""A project's settings file."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

FILE_NAME = "icon-tools.toml"


@dataclass(frozen=True)
class Settings:
    ipath: tuple[Path, ...] = ()
    strict: bool = False
    disabled: frozenset[str] = frozenset()
    problems: tuple[str, ...] = ()
    """What is wrong with the file, each starting with its path."""


def load(path: Path | None) -> Settings:
    return Settings()
