"""Carries the cached facts about each procedure's text to another process, with its tree."""

from __future__ import annotations

from typing import Any
from weakref import WeakKeyDictionary

from icon_runtime.analysis.effects import summary
from icon_runtime.analysis.solver import contexts, modular
from icon_runtime.program.model import Program

_CACHES: tuple[WeakKeyDictionary[Any, Any], ...] = (
    summary._from_text,
    summary._for_compiler,
    modular._shared_cache,
    contexts._outlines,
)


def export(program: Program) -> list[dict[Any, Any]]:
    """The entries for a program. Pickle them together with it."""
    keys = [key for scope in program.procedures.values() for key in (scope, scope.procedure)]
    return [{key: cache[key] for key in keys if key in cache} for cache in _CACHES]


def restore(exported: list[dict[Any, Any]]) -> None:
    for cache, entries in zip(_CACHES, exported, strict=True):
        cache.update(entries)
