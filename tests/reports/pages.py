"""The fenced blocks of the tutorial and of docs/reports."""

import re
from pathlib import Path
from typing import NamedTuple

from support.commands import ROOT

TUTORIAL = ROOT / "docs" / "tutorial.md"
PAGES = [TUTORIAL, *sorted((ROOT / "docs" / "reports").glob("*.md"))]
_FENCED = re.compile(r"^(`{3,})(.*)\n((?s:.*?))^\1$", re.MULTILINE)


class Block(NamedTuple):
    page: Path
    line: int
    words: list[str]
    """What follows the opening fence."""
    text: str

    def __str__(self):
        return f"{self.page.name}:{self.line}"

    @property
    def kind(self):
        match self.words:
            case ["icon"]:
                return "sequences" if self.text.endswith("}\n") else "excerpt"
            case ["icon", _]:
                return "file"
            case ["console" as kind] | ["text", "hover" | "debugger" as kind, _]:
                return kind
        raise ValueError(f"{self}: no test checks a block marked {self.words}")


def _blocks(page):
    text = page.read_text(encoding="utf-8")
    for found in _FENCED.finditer(text):
        yield Block(page, text.count("\n", 0, found.start()) + 1, found[2].split(), found[3])


def blocks(kind):
    return [block for page in PAGES for block in _blocks(page) if block.kind == kind]
