"""Parses the two files of a ucode module: `.u2` has its declarations, and `.u1` its code."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from icon_runtime.syntax import files, limits
from icon_runtime.syntax.files import UnreadableSource
from icon_runtime.syntax.tokens import RESERVED

SUFFIXES = (".u", ".u1", ".u2")
"""To icont, a name with any of these suffixes means the pair of files."""
_VERSION = "U9.0.00"
_PROCEDURE, _RECORD = 0o4, 0o10
_STORAGE = {0: "undeclared", 0o20: "local", 0o40: "static", 0o1000: "parameter"}
_NUMBER = r"(\d{1,9})"
_NAME = r"([A-Za-z_]\w*)"
_NUMBERS = {"002000": r"\d+,(\d+(?:[rR][0-9A-Za-z]+)?)", "004000": r"([\d.]+(?:[eE][+-]?\d+)?)"}
_QUOTES = {"010000": ("str", '"'), "020000": ("cset", "'")}

SourceLine = tuple[str, int]
"""A file name and a line in the source from which the ucode was made."""


class DamagedUcode(UnreadableSource):
    """A file is not ucode as icont 9 writes it."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"cannot use the ucode {path}: {cause}. Translate its source again")


class GlobalEntry(NamedTuple):
    name: str
    kind: str
    """"procedure", "record" or "global"."""
    arity: int
    """Negative for a procedure whose last parameter takes the remaining arguments."""
    stored_at: int
    """The entry's line in the `.u2` file."""


@dataclass
class Header:
    """The contents of a `.u2` file."""

    globals: list[GlobalEntry] = field(default_factory=list)
    fields: dict[str, list[str]] = field(default_factory=dict)
    links: list[str] = field(default_factory=list)
    invocables: list[str] = field(default_factory=list)
    all_invocable: bool = False


class Instruction(NamedTuple):
    op: str
    operand: str
    location: SourceLine
    stored_at: int
    """The instruction's line in the `.u1` file."""


@dataclass
class ProcedureCode:
    name: str
    stored_at: int
    heading: SourceLine = ("", 0)
    variables: dict[str, tuple[str, str]] = field(default_factory=dict)
    """By index, each variable's name and storage class."""
    constants: dict[tuple[str, str], str] = field(default_factory=dict)
    """Each literal as Icon text, by the opcode and index that push it."""
    code: list[Instruction] = field(default_factory=list)

    def declared(self, storage: str) -> list[str]:
        return [name for name, kind in self.variables.values() if kind == storage]


class _Lines:
    """The lines of a file that are not blank, each split after its first word."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.number = 0
        data = files.read_bytes(path, regular=True, most=limits.UCODE_SIZE)
        self._lines = enumerate(data.removesuffix(b"\x1a").splitlines(), 1)

    def __iter__(self) -> Iterator[tuple[str, str]]:
        for number, line in self._lines:
            self.number = number
            if words := line.decode("latin-1").split(None, 1):
                yield words[0], words[1].rstrip() if words[1:] else ""

    def take(self) -> tuple[str, str]:
        for each in self:
            return each
        raise DamagedUcode(self.path, "it ends too soon")

    def fault(self) -> DamagedUcode:
        return DamagedUcode(self.path, f"line {self.number} is not as icont writes it")

    def match(self, pattern: str, text: str) -> tuple[str, ...]:
        found = re.fullmatch(pattern, text, re.ASCII)
        if not found or not RESERVED.isdisjoint(found.groups()):
            raise self.fault()
        return found.groups()


def read_header(path: Path) -> Header:
    """Read a `.u2` file, or raise `UnreadableSource`."""
    lines, header = _Lines(path), Header()
    word, version = lines.take()
    if word != "version":
        raise DamagedUcode(path, "it does not start with a version")
    if version != _VERSION:
        raise DamagedUcode(path, f"its version is {version[:20]!a}, and Icon 9 has '{_VERSION}'")
    while (line := lines.take())[0] != "global":
        match line:
            case "record", rest:
                name, count = lines.match(f"{_NAME},{_NUMBER}", rest)
                rows = (lines.match(f"{_NUMBER},{_NAME}", _row(lines)) for _ in range(int(count)))
                header.fields[name] = [row[1] for row in rows]
            case "link", rest if rest.endswith(".u1"):
                header.links.append(rest.removesuffix(".u1"))
            case "invocable", "0":
                header.all_invocable = True
            case "invocable", rest:
                header.invocables.append(rest)
            case (("impl" | "trace"), _):
                pass
            case _:
                raise lines.fault()
    for _ in range(int(lines.match(_NUMBER, line[1])[0])):
        flags, name, arity = lines.match(rf"\d+,([0-7]+),{_NAME},(-?\d{{1,9}})", _row(lines))
        bits = int(flags, 8)
        kind = "procedure" if bits & _PROCEDURE else "record" if bits & _RECORD else "global"
        if (kind == "record") != (name in header.fields):
            raise lines.fault()
        header.globals.append(GlobalEntry(name, kind, int(arity), lines.number))
    for _ in lines:
        raise lines.fault()
    return header


def _row(lines: _Lines) -> str:
    return " ".join(lines.take()).rstrip()


def read_code(path: Path) -> dict[str, ProcedureCode]:
    """Read a `.u1` file, or raise `UnreadableSource`."""
    lines, procedures = _Lines(path), {}
    location = path.with_suffix(".icn").name, 0
    for word, rest in lines:
        if word != "proc":
            raise lines.fault()
        procedure = ProcedureCode(lines.match(_NAME, rest)[0], lines.number)
        procedures[procedure.name] = procedure
        while (line := lines.take())[0] != "end":
            op, operand = line
            if op == "line":
                location = location[0], int(lines.match(r"(-?\d{1,9})", operand)[0])
                procedure.heading = procedure.heading if procedure.heading[0] else location
            elif op == "filen":
                location = files.file_name(operand), location[1]
            elif op == "local":
                index, flags, name = lines.match(f"{_NUMBER},([0-7]+),{_NAME}", operand)
                if int(flags, 8) not in _STORAGE:
                    raise lines.fault()
                procedure.variables[index] = name, _STORAGE[int(flags, 8)]
            elif op == "con":
                index, flags, value = lines.match(f"{_NUMBER},([0-7]+),(.+)", operand)
                opcode, text = _constant(lines, flags, value)
                procedure.constants[opcode, index] = text
            elif op not in ("colm", "declend"):
                procedure.code.append(Instruction(op, operand, location, lines.number))
    return procedures


def _constant(lines: _Lines, flags: str, value: str) -> tuple[str, str]:
    if flags in _NUMBERS:
        return "int" if flags == "002000" else "real", lines.match(_NUMBERS[flags], value)[0]
    length, codes = lines.match(f"{_NUMBER}((?:,[0-3][0-7][0-7])*+)", value)
    if flags not in _QUOTES or len(codes) != 4 * int(length):
        raise lines.fault()
    opcode, quote = _QUOTES[flags]
    return opcode, literal("".join(chr(int(code, 8)) for code in codes.split(",")[1:]), quote)


def literal(value: str, quote: str = '"') -> str:
    """A string or cset as Icon text."""
    escapes = {"\n": r"\n", "\t": r"\t", "\\": r"\\", quote: "\\" + quote}
    shown = (escapes.get(c) or (c if " " <= c <= "~" else f"\\x{ord(c):02x}") for c in value)
    return quote + "".join(shown) + quote
