"""Input and output."""

from __future__ import annotations

from typing import NoReturn

from icon_runtime.builtins.declaration import (
    FILE,
    INTEGER,
    MAYBE,
    NEVER_RETURNS,
    ONE,
    STRING,
    Effect,
    Parameter,
    function,
    one_of,
)
from icon_runtime.machine.state import M
from icon_runtime.machine.values.conversions import as_string
from icon_runtime.machine.values.core import FAIL, Value
from icon_runtime.machine.values.errors import IconError, Stopped, reserve_string
from icon_runtime.machine.values.files import File

_FEW = 16
"""More arguments than this may have come from a list, as in `write ! L`."""
_F = Parameter("f", FILE)
_INPUT = Parameter("f", FILE, None, "&input")
_WRITABLE = "string integer real cset file null"
_OUTPUT = Parameter("x", one_of(*_WRITABLE.split())._replace(name="string | file"), rest=True)


@function(
    "open",
    Parameter("s1", STRING),
    Parameter("s2", STRING, "r"),
    results=MAYBE,
    failure="the file cannot be opened in that way",
    types="file",
    effects=Effect.HOST,
    help="Opens the file or directory `s1`, or fails. The letters of `s2` say how: `r` read, "
    "`w` write, `b` both, `a` append, `c` create, `p` run `s1` as a command through a pipe, "
    "`t` let a carriage return end a line (the default), `u` do not.",
)
def open_(name: str, options: str) -> Value:
    letters = options.lower()
    for letter in letters:
        if letter in "gx":
            return FAIL  # A window, in an Icon without graphics.
        if letter not in "abcrwtup":
            raise IconError(209, options)
    given = set(letters)
    writable = not given.isdisjoint("abcw")
    readable = not (writable and given.isdisjoint("br"))
    translated = letters.rfind("u") <= letters.rfind("t")
    host = M.host
    if "p" in given:
        if (readable and writable) or not given.isdisjoint("ac"):
            raise IconError(209, options)
        handle = host.open_pipe(name, writable, translated)
    else:
        mode = "w" if "c" in given else "a" if "a" in given else "r" if readable else "w"
        handle = host.open_file(name, mode + "+" * (readable and writable), translated)
        if handle is None and not writable:
            handle = host.open_directory(name)
    if handle is None:
        return FAIL
    return File(name.partition("\0")[0], handle, readable=readable, writable=writable)


@function(
    "close",
    _F,
    types="file integer",
    effects=Effect.HOST,
    results=ONE,
    help="Closes `f` and gives it. For a pipe, waits for the command and gives its exit code.",
)
def close(file: File) -> Value:
    if not file.is_open:
        return file
    file.readable = file.writable = False
    code = M.host.close(file.handle)
    return file if code is None else code


@function(
    "flush",
    _F,
    types="file",
    effects=Effect.HOST,
    results=ONE,
    help="Passes on any output that is waiting for `f`, and gives `f`.",
)
def flush(file: File) -> File:
    if file.writable:
        M.host.flush(file.handle)
    return file


@function(
    "read",
    _INPUT,
    results=MAYBE,
    failure="it is at the end of the file",
    types="string",
    effects=Effect.HOST,
    help="The next line of `f`, without its line end. Fails at the end of the file.",
)
def read(file: File | None) -> Value:
    file = file or M.input
    if not file.readable:
        raise IconError(212, file).showing(file)
    line = M.host.read_line(file.handle)
    return FAIL if line is None else line


@function(
    "reads",
    _INPUT,
    Parameter("i", INTEGER, 1),
    results=MAYBE,
    failure="it is at the end of the file",
    types="string",
    effects=Effect.HOST,
    help="The next `i` characters of `f`, or as many as are left. Fails at the end of the file.",
)
def reads(file: File | None, count: int) -> Value:
    file = file or M.input
    if not file.readable:
        raise IconError(212, file)
    if count <= 0:
        raise IconError(205, count)
    reserve_string(count)
    return M.host.read(file.handle, count) or FAIL


@function(
    "seek",
    _F,
    Parameter("i", INTEGER, 1),
    results=MAYBE,
    failure="the file has no such position",
    types="file",
    effects=Effect.HOST,
    help="Moves to position `i` of `f`, counted as in a string, and gives `f`. Fails if it cannot.",
)
def seek(file: File, index: int) -> Value:
    offset = index - 1 if index > 0 else index
    return file if file.is_open and M.host.seek(file.handle, offset, index <= 0) else FAIL


@function(
    "where",
    _F,
    results=MAYBE,
    failure="the file has no positions, as a pipe has none",
    types="integer",
    effects=Effect.HOST,
    help="The position reached in `f`, counting from 1. Fails if `f` has no positions.",
)
def where(file: File) -> Value:
    offset = M.host.tell(file.handle) if file.is_open else None
    return FAIL if offset is None else offset + 1


def _emit(file: File, values: tuple[Value, ...], end: str) -> Value:
    """Write the values. A file among them ends the output to the one before, and takes over."""
    if not file.writable and not (values and values[0].__class__ is File):
        raise IconError(213)
    if len(values) > _FEW:
        reserve_string(sum(len(value) for value in values if value.__class__ is str))
    text, value, started = "", None, False
    for value in values:
        if value.__class__ is str:
            text += value
        elif value.__class__ is File:
            if started:
                file.write(text + end)
            if not value.writable:
                raise IconError(213, value)
            file, text = value, ""
        elif (part := as_string(value)) is not None:
            text += part
        elif value is not None:
            M.host.hold(file.handle, text)
            raise IconError(109, value)
        started = True
    if not M.host.write(file.handle, text + end):
        raise IconError(214)
    return value


@function(
    "write",
    _OUTPUT,
    types=_WRITABLE,
    effects=Effect.HOST,
    results=ONE,
    help="Writes each `x` and a line end to `&output`, or to the last file among the arguments "
    "before it. Gives the last argument.",
)
def write(*values: Value) -> Value:
    return _emit(M.output, values, "\n")


@function(
    "writes",
    _OUTPUT,
    types=_WRITABLE,
    effects=Effect.HOST,
    results=ONE,
    help="Like `write`, without the line end.",
)
def writes(*values: Value) -> Value:
    if len(values) == 1 and (text := values[0]).__class__ is str and M.output.writable:
        if M.host.write(M.output.handle, text):
            return text
        raise IconError(214)
    return _emit(M.output, values, "")


@function(
    "stop",
    _OUTPUT,
    results=NEVER_RETURNS,
    types="",
    effects=Effect.HOST,
    help="Like `write`, but starting on `&errout`. Then ends the program with exit code 1.",
)
def stop(*values: Value) -> NoReturn:
    _emit(M.errout, values, "\n")
    raise Stopped("".join(filter(None, map(as_string, values))))


@function(
    "getch",
    results=MAYBE,
    failure="the input has ended",
    types="string",
    effects=Effect.HOST,
    help="Waits for a key and gives its character, without showing it. Fails at the end of input.",
)
def getch() -> Value:
    return M.host.read_key(False) or FAIL


@function(
    "getche",
    results=MAYBE,
    failure="the input has ended",
    types="string",
    effects=Effect.HOST,
    help="Like `getch`, but the terminal shows the character.",
)
def getche() -> Value:
    return M.host.read_key(True) or FAIL


@function(
    "kbhit",
    results=MAYBE,
    failure="no key is waiting",
    types="null",
    effects=Effect.HOST,
    help="Succeeds if `getch` would not have to wait.",
)
def kbhit() -> Value:
    return None if M.host.key_waiting() else FAIL
