"""The names in a module that is present only as icont's output."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from icon_runtime.syntax import files


class Ucode(NamedTuple):
    names: list[str]
    links: list[str]


def read_ucode(path: Path) -> Ucode:
    """Read a `.u2` file, or raise `UnreadableSource`."""
    text, _ = files.decode(files.read_bytes(path, regular=True))
    names = re.findall(r"^\t\d+,[0-7]+,(\w+),-?\d+$", text, re.MULTILINE | re.ASCII)
    return Ucode(names, re.findall(r"^link\t(.+)\.u1$", text, re.MULTILINE))
