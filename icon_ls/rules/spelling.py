"""Spelling suggestions for "did you mean" messages."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches


def nearest(name: str, candidates: Iterable[str]) -> str | None:
    """The candidate most similar to a name, ignoring case, or None if none is close."""
    folded = {each.lower(): each for each in sorted(candidates) if each != name}
    close = get_close_matches(name.lower(), folded, 1, 0.75 if len(name) > 3 else 0.85)
    return folded[close[0]] if close else None
