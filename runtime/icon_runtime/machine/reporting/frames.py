"""The calls in progress, read from Python's own stack, so that a call pays nothing for them."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from types import FrameType, GeneratorType, TracebackType
from typing import Any

from icon_runtime.machine.code import PART, SITES, Operand, Routine, Site, local_key, static_key
from icon_runtime.machine.values.core import Value
from icon_runtime.machine.values.variables import GlobalVariable, LocalVariable, Variable

Place = tuple[FrameType, int]
"""A Python frame and its line number."""


class FrameLocal(LocalVariable):
    """A parameter or local, reached from outside the code of its call."""

    __slots__ = ("frame", "key")

    def __init__(self, frame: FrameType, name: str, key: str | None = None) -> None:
        """With a `key`, it is that Python local instead."""
        self.frame = frame
        self.name = name
        self.key = key or local_key(name)

    def get(self) -> Value:
        return self.frame.f_locals.get(self.key)

    def set(self, value: Value) -> bool:
        self.frame.f_locals[self.key] = value
        if sys.version_info < (3, 13):
            import ctypes

            # Here f_locals is a copy, which has to be written back.
            ctypes.pythonapi.PyFrame_LocalsToFast(ctypes.py_object(self.frame), ctypes.c_int(0))
        return True

    def place(self) -> tuple[object, ...]:
        return (self.frame, self.name)


class Frame:
    """One Icon call: a Python frame, and those of the parts of its procedure that it is in."""

    __slots__ = ("parts", "python", "routine", "site")

    def __init__(self, parts: list[FrameType], site: Site, routine: Routine) -> None:
        self.parts = parts
        """Innermost first."""
        self.python = parts[-1]
        self.site = site
        self.routine = routine

    def read(self, operand: Operand) -> Any:
        """The value of a Python name that a site mentions."""
        if isinstance(operand, tuple):
            return operand[0]
        for part in self.parts:
            if operand in (names := part.f_locals):
                return names[operand]
        return self.python.f_globals.get(operand)

    def temporary(self, key: str) -> Variable:
        """A Python local that a site mentions."""
        return FrameLocal(next((p for p in self.parts if key in p.f_locals), self.python), key, key)

    def variables(self) -> dict[str, Variable]:
        """Its parameters, locals and statics."""
        routine, namespace = self.routine, self.python.f_globals
        found: dict[str, Variable] = {
            name: FrameLocal(self.python, name) for name in routine.parameters + routine.locals
        }
        for name in routine.statics:
            found[name] = GlobalVariable(namespace, static_key(routine.name, name), name)
        return found

    def arguments(self) -> list[Value]:
        return [self.read(local_key(name)) for name in self.routine.parameters]


def is_part(frame: FrameType) -> bool:
    return frame.f_code.co_name.startswith(PART)


def owner(frame: FrameType) -> FrameType:
    """The Python frame of the call that a frame of compiled code belongs to."""
    while is_part(frame) and frame.f_back:
        frame = frame.f_back
    return frame


def _frames(places: Iterable[Place]) -> Iterator[Frame]:
    parts: list[FrameType] = []
    for frame, line in places:
        if (sites := frame.f_globals.get(SITES)) is None:
            continue
        if not parts:
            site: Site = sites[line or 0]
        parts.append(frame)
        if not is_part(frame):
            if site.routine:
                yield Frame(parts, site, site.routine)
            parts = []


def _places(frame: FrameType | None) -> Iterator[Place]:
    while frame:
        yield frame, frame.f_lineno
        frame = frame.f_back


def stack(top: FrameType | None = None) -> Iterator[Frame]:
    """The calls of one co-expression, innermost first: by default, of the running one."""
    return _frames(_places(top or sys._getframe(1)))


def interrupted(top: FrameType) -> tuple[list[Frame], bool]:
    """The calls of another thread, and whether the innermost is in the midst of an operation."""
    places = list(_places(top))
    if not top.f_lineno:
        # A jump belongs to no site, so the code before it stands for it.
        before = [line for start, _, line in top.f_code.co_lines() if line and start <= top.f_lasti]
        places[0] = top, before[-1] if before else top.f_code.co_firstlineno
    frames = list(_frames(places))
    return frames, bool(frames and frames[0].site.form) and SITES not in top.f_globals


def unwound(traceback: TracebackType | None) -> list[Frame]:
    """The calls that an exception has left, innermost first."""
    places = []
    while traceback:
        places.append((traceback.tb_frame, traceback.tb_lineno))
        traceback = traceback.tb_next
    return list(_frames(reversed(places)))


def suspended(iterator: object) -> Frame | None:
    """The call that an iterator stands for, if it is a suspended procedure's."""
    places = []
    while isinstance(iterator, GeneratorType) and (frame := iterator.gi_frame):
        places.append((frame, frame.f_lineno))
        iterator = iterator.gi_yieldfrom
    return next(_frames(reversed(places)), None)
