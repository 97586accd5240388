"""Functions that deal with the operating system, with errors, and with the end of the program."""

from __future__ import annotations

from typing import NoReturn

from icon_runtime.builtins.declaration import (
    INTEGER,
    MAYBE,
    NEVER_RETURNS,
    ONE,
    STRING,
    Effect,
    Parameter,
    function,
)
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import FAIL, Value
from icon_runtime.machine.values.errors import IconError, ProgramExit

_S = Parameter("s", STRING)


@function(
    "remove",
    _S,
    results=MAYBE,
    failure="the file cannot be deleted",
    types="null",
    effects=Effect.HOST,
    help="Deletes the file or empty directory `s`. Fails if it cannot.",
)
def remove(name: str) -> Value:
    return None if M.host.remove(name) else FAIL


@function(
    "rename",
    Parameter("s1", STRING),
    Parameter("s2", STRING),
    results=MAYBE,
    failure="the file cannot be renamed",
    types="null",
    effects=Effect.HOST,
    help="Gives the file `s1` the name `s2`. Fails if it cannot.",
)
def rename(old: str, new: str) -> Value:
    return None if M.host.rename(old, new) else FAIL


@function(
    "chdir",
    _S,
    results=MAYBE,
    failure="the directory cannot be entered",
    types="null",
    effects=Effect.HOST,
    help="Makes `s` the current directory. Fails if it cannot.",
)
def chdir(name: str) -> Value:
    return None if M.host.chdir(name) else FAIL


@function(
    "getenv",
    _S,
    results=MAYBE,
    failure="the environment variable is not set",
    types="string",
    effects=Effect.HOST,
    help="The value of the environment variable `s`. Fails if it is not set.",
)
def getenv(name: str) -> Value:
    value = M.host.getenv(name)
    return FAIL if value is None else value


@function(
    "system",
    _S,
    types="integer",
    effects=Effect.HOST,
    results=ONE,
    help="Runs the shell command `s` and gives its status: 256 times its exit code.",
)
def system(command: str) -> int:
    return M.host.system(command)


@function(
    "delay",
    Parameter("i", INTEGER),
    types="null",
    effects=Effect.HOST,
    results=ONE,
    help="Waits for `i` milliseconds.",
)
def delay(milliseconds: int) -> None:
    M.host.sleep(milliseconds)


@function(
    "exit",
    Parameter("i", INTEGER, 0),
    results=NEVER_RETURNS,
    types="",
    effects=Effect.HOST,
    help="Ends the program with exit code `i`.",
)
def exit_(code: int) -> NoReturn:
    raise ProgramExit(code & 255)


@function(
    "runerr",
    Parameter("i", INTEGER),
    Parameter("x", rest=True),
    results=NEVER_RETURNS,
    types="",
    effects=Effect.STATE,
    help="Causes run-time error `i`, with `x` as the offending value if it is given.",
)
def runerr(number: int, value: Value = FAIL, *_: Value) -> NoReturn:
    raise IconError(number, value) if number > 0 else IconError(205, number)


@function(
    "errorclear",
    types="null",
    effects=Effect.STATE,
    results=ONE,
    help="Forgets the last error, so that `&errornumber`, `&errortext` and `&errorvalue` fail.",
)
def errorclear() -> None:
    M.last_error = None


@function(
    "collect",
    Parameter("i1", INTEGER, 0),
    Parameter("i2", INTEGER, 0),
    results=MAYBE,
    failure="there cannot be so many free bytes",
    types="null",
    effects=Effect.STATE,
    help="Asks for `i2` free bytes in storage region `i1`, and fails if there cannot be so many. "
    "Memory is reclaimed without it.",
)
def collect(region: int, size: int) -> Value:
    if size < 0:
        raise IconError(205, size)
    if not 0 <= region <= 3:
        raise IconError(205, region)
    return FAIL if region >= 2 and size > M.largest else None
