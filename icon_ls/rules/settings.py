"""A project's settings file: the nearest `icon-tools.toml` at or above a source file."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path

from icon_ls.rules.catalog import RULES
from icon_runtime.syntax import files

FILE_NAME = "icon-tools.toml"
_KEYS = ("disable", "ipath", "strict")


@dataclass(frozen=True)
class Settings:
    ipath: tuple[Path, ...] = ()
    strict: bool = False
    disabled: frozenset[str] = frozenset()
    problems: tuple[str, ...] = ()
    """What is wrong with the file, each starting with its path. The rest of it still counts."""


def load(source: Path | None) -> Settings:
    for folder in Path(os.path.abspath(source)).parents if source else ():
        if os.path.isfile(path := folder / FILE_NAME):
            try:
                return _parse(path, files.read_bytes(path, regular=True))
            except files.UnreadableSource as error:
                return Settings(problems=(str(error),))
    return Settings()


@lru_cache(maxsize=16)
def _parse(path: Path, data: bytes) -> Settings:
    try:
        table = tomllib.loads(files.from_bytes(data, path.name, path).text)
    except (ValueError, RecursionError) as error:
        return Settings(problems=(f"{path}: not valid TOML: {error}",))
    problems = [_unknown("setting", key, _KEYS) for key in table if key not in _KEYS]

    def strings(key: str) -> list[str]:
        value = table.get(key, [])
        if isinstance(value, list) and all(isinstance(s, str) and "\0" not in s for s in value):
            return value
        problems.append(f'`{key}` must be a list of strings, as in {key} = ["…"]')
        return []

    ipath = tuple(path.parent / os.path.expanduser(each) for each in strings("ipath"))
    disabled = strings("disable")
    problems += [_unknown("code to disable", code, RULES) for code in disabled if code not in RULES]
    if not isinstance(strict := table.get("strict", False), bool):
        problems.append("`strict` must be true or false")
    return Settings(
        ipath, strict is True, frozenset(disabled), tuple(f"{path}: {each}" for each in problems)
    )


def _unknown(what: str, word: str, known: Iterable[str]) -> str:
    close = get_close_matches(word.lower(), known, 1)
    return f"`{word}` is not a {what}" + (f"; did you mean `{close[0]}`?" if close else "")
