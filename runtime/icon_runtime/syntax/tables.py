"""The LALR tables that Lark makes from icon.lark.

They are kept in the user's cache folder, because importing Lark and making them takes several
times as long as running a small program.
"""

from __future__ import annotations

import contextlib
import json
import os
import zlib
from functools import cache
from pathlib import Path
from typing import TypedDict

from icon_runtime import __version__
from icon_runtime.system.cache_folder import cache_folder

_STARTS = ["declaration", "heading", "body"]


class Tables(TypedDict):
    actions: list[dict[str, int]]
    """By state and symbol: the state to shift to, or `~n` to reduce by rule `n`."""
    rules: list[tuple[str, int, str | None]]
    """Each rule's symbol, length and alias."""
    starts: dict[str, tuple[int, int]]
    """The first and the accepting state for each start symbol."""


@cache
def tables() -> Tables:
    grammar = Path(__file__).with_name("icon.lark").read_bytes()
    stored = cache_folder() / f"grammar-{__version__}-{zlib.crc32(grammar):08x}.json"
    with contextlib.suppress(OSError, ValueError):
        checksum, _, content = stored.read_bytes().partition(b"\n")
        if int(checksum) == zlib.crc32(grammar + content):
            found: Tables = json.loads(content)
            return found
    made = _make(grammar.decode())
    content = json.dumps(made, separators=(",", ":")).encode()
    temporary = stored.with_suffix(f".{os.getpid()}")
    with contextlib.suppress(OSError):
        stored.parent.mkdir(parents=True, exist_ok=True)
        try:
            temporary.write_bytes(b"%d\n%s" % (zlib.crc32(grammar + content), content))
            temporary.replace(stored)
        finally:
            temporary.unlink(missing_ok=True)
    return made


def _make(grammar: str) -> Tables:
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    lark = Lark(grammar, parser="lalr", lexer="basic", start=_STARTS)
    table = lark.parser.parser.parser.parse_table
    numbers = {rule: number for number, rule in enumerate(lark.rules)}
    return {
        "actions": [
            {
                str(symbol): target if action is Shift else ~numbers[target]
                for symbol, (action, target) in table.states[state].items()
            }
            for state in range(len(table.states))
        ],
        "rules": [(str(rule.origin.name), len(rule.expansion), rule.alias) for rule in lark.rules],
        "starts": {name: (table.start_states[name], table.end_states[name]) for name in _STARTS},
    }
