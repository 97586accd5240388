"""Pickles trees and compiled code, in a form that is quick to load."""

from __future__ import annotations

import copyreg
import io
import marshal
import pickle
from collections.abc import Callable, Iterator
from dataclasses import fields
from operator import attrgetter
from types import CodeType
from typing import Any

from icon_runtime.analysis.domain.results import ArgumentTypes
from icon_runtime.analysis.domain.sites import Part
from icon_runtime.machine.code import Site
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

_Reducer = Callable[[Any], tuple[Any, ...]]


def _by_constructor(kind: type, *names: str) -> _Reducer:
    """The default for a class with slots is slower: it makes a dictionary for each object."""
    arguments = attrgetter(*names)
    return lambda each: (kind, arguments(each))


def _subclasses(kind: type[tree.Expr]) -> Iterator[type[tree.Expr]]:
    for each in kind.__subclasses__():
        yield each
        yield from _subclasses(each)


def _reducers() -> dict[type, _Reducer]:
    found: dict[type, _Reducer] = {
        CodeType: lambda code: (marshal.loads, (marshal.dumps(code),)),
        Span: _by_constructor(Span, "_anchor", "_start", "_end"),
    }
    for kind in _subclasses(tree.Expr):
        found[kind] = _by_constructor(kind, *(field.name for field in fields(kind)))
    for named_tuple in (Site, Part, ArgumentTypes):
        # This avoids the `__new__` of a named tuple, which is written in Python.
        found[named_tuple] = lambda each: (tuple.__new__, (each.__class__, tuple(each)))
    return found


def dumps(value: object) -> bytes:
    """Data for `pickle.loads`. Very deep nesting raises `RecursionError` or `ValueError`."""
    data = io.BytesIO()
    pickler = pickle.Pickler(data, pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = {**copyreg.dispatch_table, **_reducers()}
    pickler.dump(value)
    return data.getvalue()
