"""The Icon call stack. It is read from Python's stack, so calls need no bookkeeping."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from types import FrameType, GeneratorType, TracebackType
from typing import Any

from icon_runtime.machine.code import (
    OUTLINED_PREFIX,
    SITES,
    Operand,
    Routine,
    Site,
    is_procedure_call,
    local_key,
    static_key,
)
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import Value
from icon_runtime.machine.values.variables import GlobalVariable, LocalVariable, Variable

_FrameAndLine = tuple[FrameType, int]
"""A Python frame and its line number."""


class FrameLocal(LocalVariable):
    """A parameter or local, accessed from outside through its Python frame."""

    __slots__ = ("frame", "key")

    def __init__(self, frame: FrameType, name: str, key: str | None = None) -> None:
        """`key` names the Python local. By default it is the one for the Icon local `name`."""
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
    """One Icon call: the procedure's Python frame, and those of its active outlined functions."""

    __slots__ = ("parts", "python", "routine", "site")

    def __init__(self, parts: list[FrameType], site: Site, routine: Routine) -> None:
        self.parts = parts
        """The Python frames, innermost first. The last, `python`, is the procedure's own."""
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
        """The call's parameters, locals and statics, by name."""
        routine, namespace = self.routine, self.python.f_globals
        found: dict[str, Variable] = {
            name: FrameLocal(self.python, name) for name in routine.parameters + routine.locals
        }
        for name in routine.statics:
            found[name] = GlobalVariable(namespace, static_key(routine.name, name), name)
        return found

    def arguments(self) -> list[Value]:
        return [self.read(local_key(name)) for name in self.routine.parameters]


def is_outlined(frame: FrameType) -> bool:
    """Whether a Python frame runs an outlined function; see `code.OUTLINED_PREFIX`."""
    return frame.f_code.co_name.startswith(OUTLINED_PREFIX)


def procedure_frame(frame: FrameType) -> FrameType:
    """The Python frame of the procedure itself, given that frame or an outlined function's."""
    while is_outlined(frame) and frame.f_back:
        frame = frame.f_back
    return frame


def _frames(python_frames: Iterable[_FrameAndLine]) -> Iterator[Frame]:
    """Group Python frames, innermost first, into Icon calls. Other Python code is skipped."""
    parts: list[FrameType] = []
    for frame, line in python_frames:
        if (sites := frame.f_globals.get(SITES)) is None:
            continue
        if not parts:
            site: Site = sites[line or 0]
        parts.append(frame)
        if not is_outlined(frame):
            if site.routine:
                yield Frame(parts, site, site.routine)
            parts = []


def _walk_stack(frame: FrameType | None) -> Iterator[_FrameAndLine]:
    while frame:
        yield frame, frame.f_lineno
        frame = frame.f_back


def stack(top: FrameType | None = None) -> Iterator[Frame]:
    """The calls of one co-expression, innermost first: by default, of the running one."""
    return _frames(_walk_stack(top or sys._getframe(1)))


def call_level() -> int:
    """`&level`. As in iconx, it counts the unfinished calls of every co-expression."""
    level = M.level
    frame: FrameType | None
    for frame in (sys._getframe(1), *M.scheduler.waiting_frames()):
        while frame:
            level += is_procedure_call(frame)
            frame = frame.f_back
    return level


def interrupted(top: FrameType) -> tuple[list[Frame], bool]:
    """The calls of another thread, and whether the innermost one is inside an operation."""
    python_frames = list(_walk_stack(top))
    if not top.f_lineno:
        # A jump instruction has no line number, so use that of the preceding code.
        before = [line for start, _, line in top.f_code.co_lines() if line and start <= top.f_lasti]
        python_frames[0] = top, before[-1] if before else top.f_code.co_firstlineno
    frames = list(_frames(python_frames))
    return frames, bool(frames and frames[0].site.form) and SITES not in top.f_globals


def unwound(traceback: TracebackType | None) -> list[Frame]:
    """The calls that an exception has unwound, innermost first."""
    python_frames = []
    while traceback:
        python_frames.append((traceback.tb_frame, traceback.tb_lineno))
        traceback = traceback.tb_next
    return list(_frames(reversed(python_frames)))


def suspended(iterator: object) -> Frame | None:
    """The call of a suspended procedure, given its iterator. None for any other iterator."""
    python_frames = []
    while isinstance(iterator, GeneratorType) and (frame := iterator.gi_frame):
        python_frames.append((frame, frame.f_lineno))
        iterator = iterator.gi_yieldfrom
    return next(_frames(reversed(python_frames)), None)
