"""Reads one local of a running Python frame, in constant time.

Before Python 3.13, `frame.f_locals` copies every local into a dict, which takes several
microseconds for a compiled procedure. On those versions, whose layout of a frame is final, the
local's slot is read directly.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import cache
from types import CodeType, FrameType
from typing import Any

from icon_runtime.machine.values.core import Value

LocalReader = Callable[[FrameType], Value]

_WORD = 8
_LAYOUT_IS_KNOWN = (
    sys.implementation.name == "cpython"
    and sys.version_info < (3, 13)
    and sys.maxsize > 1 << 32
    and object().__sizeof__() == 2 * _WORD
)
_F_FRAME = 3
"""The offset in words of `f_frame` in a `PyFrameObject`."""
_LOCALSPLUS = 9
"""The offset in words of `localsplus` in a `_PyInterpreterFrame`."""


@cache
def _memory() -> tuple[Any, Any]:
    """The address space as an array of numbers, and as an array of objects."""
    import ctypes

    length = sys.maxsize // _WORD
    return (ctypes.c_size_t * length).from_address(0), (ctypes.py_object * length).from_address(0)


def local_reader(code: CodeType, key: str) -> LocalReader:
    """A function that reads a local. Precondition: its argument is running `code` now."""
    slots = [*dict.fromkeys((*code.co_varnames, *code.co_cellvars)), *code.co_freevars]
    if not _LAYOUT_IS_KNOWN or key not in slots:
        return lambda frame: frame.f_locals.get(key)
    (numbers, objects), offset = _memory(), _LOCALSPLUS + slots.index(key)
    is_cell = key in code.co_cellvars or key in code.co_freevars

    def read(frame: FrameType) -> Value:
        try:
            value = objects[numbers[id(frame) // _WORD + _F_FRAME] // _WORD + offset]
            return value.cell_contents if is_cell else value
        except ValueError:
            # The local is unbound.
            return None

    return read
