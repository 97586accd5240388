"""Run-time errors, and the other exceptions that end a program early."""

from __future__ import annotations

from typing import Any

from icon_runtime.machine.registers import M
from icon_runtime.machine.values.core import FAIL, Value

MESSAGES = {
    101: "integer expected or out of range",
    102: "numeric expected",
    103: "string expected",
    104: "cset expected",
    105: "file expected",
    106: "procedure or integer expected",
    107: "record expected",
    108: "list expected",
    109: "string or file expected",
    110: "string or list expected",
    111: "variable expected",
    112: "invalid type to size operation",
    113: "invalid type to random operation",
    114: "invalid type to subscript operation",
    115: "structure expected",
    116: "invalid type to element generator",
    117: "missing main procedure",
    118: "co-expression expected",
    119: "set expected",
    120: "two csets or two sets expected",
    121: "function not supported",
    122: "set or table expected",
    123: "invalid type",
    124: "table expected",
    125: "list, record, or set expected",
    126: "list or record expected",
    131: "external expected",
    132: "incorrect external type",
    133: "invalid external value",
    134: "malformed external value",
    201: "division by zero",
    202: "remaindering by zero",
    203: "integer overflow",
    204: "real overflow, underflow, or division by zero",
    205: "invalid value",
    206: "negative first argument to real exponentiation",
    207: "invalid field name",
    208: "second and third arguments to map of unequal length",
    209: "invalid second argument to open",
    210: "non-ascending arguments to detab/entab",
    211: "by value equal to zero",
    212: "attempt to read file not open for reading",
    213: "attempt to write file not open for writing",
    214: "input/output error",
    215: "attempt to refresh &main",
    216: "external function not found",
    300: "interrupted",
    301: "evaluation stack overflow",
    302: "memory violation",
    303: "inadequate space for evaluation stack",
    304: "inadequate space in qualifier list",
    305: "inadequate space for static allocation",
    306: "inadequate space in string region",
    307: "inadequate space in block region",
    308: "system stack overflow in co-expression",
    402: "program not compiled with debugging option",
    500: "program malfunction",
    600: "vidget usage error",
}
"""Programs can read these through `&errortext`, so they match Icon's wording exactly."""


class IconError(Exception):
    """A run-time error. `value` is the offending value, or `FAIL` if there is none."""

    def __init__(self, number: int, value: Value = FAIL, note: str = "") -> None:
        self.number = number
        self.value = value
        self.note = note
        """An extra line for the report, when the cause is specific to this implementation."""
        self.operands: tuple[Any, ...] | None = None
        """The operands as the traceback shows them, if the operation has converted any."""

    @property
    def text(self) -> str:
        return MESSAGES.get(self.number, "")

    def showing(self, *operands: Any) -> IconError:
        """Set the operands that the traceback shows, and return this error."""
        self.operands = operands
        return self


class FatalError(IconError):
    """A run-time error that `&error` cannot turn into failure."""


class ProgramExit(BaseException):
    """The program has called `exit` or `stop`, or has written to a broken pipe."""

    def __init__(self, status: int) -> None:
        self.status = status


class Stopped(ProgramExit):
    """The program has called `stop`."""

    def __init__(self, message: str) -> None:
        super().__init__(1)
        self.message = message


def reserve_string(size: int) -> None:
    """Check the size limit before creating a string whose size the program controls."""
    if size > M.largest:
        raise IconError(306)


def reserve_block(size: int) -> None:
    """Check the size limit before creating a structure with `size` elements."""
    if size > M.largest:
        raise IconError(307)


def reserve_integer(bits: float) -> None:
    """Check the size limit before creating a large integer, or doing slow work on one."""
    if bits > M.largest_integer:
        raise IconError(307)
