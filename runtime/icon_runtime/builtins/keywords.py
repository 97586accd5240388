"""The keywords, but for those of graphics."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable

from icon_runtime import __version__
from icon_runtime.builtins.declaration import (
    FAILS,
    KEYWORDS,
    MAYBE,
    ONE,
    BuiltinKeyword,
    Effect,
    Needs,
    Results,
    keyword,
    type_set,
)
from icon_runtime.machine.reporting.frames import call_level
from icon_runtime.machine.reporting.image import NAMED_CSETS
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import FAIL, Value, new_cset, type_name
from icon_runtime.machine.values.variables import KEYWORD_VARIABLES

_PLATFORMS = {"win32": ("MS Windows",), "darwin": ("UNIX", "Macintosh")}
_FEATURES = (
    *_PLATFORMS.get(sys.platform, ("UNIX",)),
    "ASCII",
    "co-expressions",
    "environment variables",
    "keyboard functions",
    "large integers",
    "pipes",
    "system function",
)
_DAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday"
_MONTHS = "January February March April May June July August September October November December"


def constant(name: str, value: Value, help: str) -> None:
    keyword(name, types=type_name(value), results=ONE, effects=Effect.NONE, help=help)(
        lambda: value
    )


constant("null", None, "The null value, which every variable has at first.")
constant("e", math.e, "The base of natural logarithms, 2.71828…")
constant("pi", math.pi, "The ratio of a circle's circumference to its diameter, 3.14159…")
constant("phi", 1.618033988749895, "The golden ratio, 1.61803…")
constant("version", f"Icon Version 9.5, icon-tools {__version__}", "The version of Icon.")

for _name, _help in {
    "ascii": "The 128 ASCII characters.",
    "cset": "All 256 characters.",
    "digits": "The ten digits.",
    "lcase": "The 26 lower-case letters.",
    "letters": "The 52 upper- and lower-case letters.",
    "ucase": "The 26 upper-case letters.",
}.items():
    constant(_name, new_cset(NAMED_CSETS[_name]), _help)


def _variable(name: str, types: str, effects: Effect, help: str, needs: Needs = Needs.NONE) -> None:
    variable = KEYWORD_VARIABLES[name]
    KEYWORDS[name] = BuiltinKeyword(
        name, ONE, type_set(types), effects, help, None, variable, assignable=True, needs=needs
    )


_variable(
    "subject",
    "string",
    Effect.READS_SCAN,
    "The string being scanned. Assigning to it sets `&pos` to 1.",
)
_variable(
    "pos",
    "integer",
    Effect.READS_SCAN,
    "The position in `&subject`. Assigning one that is out of range fails.",
)
_variable("random", "integer", Effect.RANDOM, "The seed of the random sequence, at first 0.")
_variable("progname", "string", Effect.STATE, "The name of the running program.")
_variable(
    "error",
    "integer",
    Effect.STATE,
    "While it is not 0, a run-time error becomes failure and takes 1 from it.",
    Needs.ERRORS_AS_FAILURE,
)
_variable(
    "trace",
    "integer",
    Effect.STATE,
    "While it is not 0, calls and co-expression switches are traced. Each line takes 1 from it.",
    Needs.TRACING,
)
_variable(
    "dump",
    "integer",
    Effect.STATE,
    "If it is not 0 when the program ends, the variables are displayed.",
    Needs.NAMED_LOCALS,
)

for _name, _types, _help in (
    ("line", "integer", "The number of this source line."),
    ("file", "string", "The name of this source file."),
):
    KEYWORDS[_name] = BuiltinKeyword(_name, ONE, type_set(_types), Effect.STATE, _help, None)

keyword("fail", results=FAILS, types="", effects=Effect.NONE, help="Fails.")(lambda: FAIL)
keyword(
    "column",
    results=FAILS,
    types="",
    effects=Effect.NONE,
    help="Reserved for the source column. It fails.",
)(lambda: FAIL)


def _state(name: str, attribute: str, types: str, help: str) -> None:
    keyword(name, types=types, effects=Effect.STATE, results=ONE, help=help)(
        lambda: getattr(M, attribute)
    )


_state("input", "input", "file", "The standard input.")
_state("output", "output", "file", "The standard output.")
_state("errout", "errout", "file", "The standard error output.")
_state("current", "current", "co-expression", "The co-expression that is running.")
_state("main", "main", "co-expression", "The co-expression in which the program began.")
keyword(
    "level",
    results=ONE,
    types="integer",
    effects=Effect.STATE,
    help="The depth of the current procedure call.",
)(call_level)


@keyword(
    "source",
    types="co-expression",
    effects=Effect.STATE,
    results=ONE,
    help="The co-expression that activated the current one.",
)
def source() -> Value:
    return M.current.source


def _last_error(name: str, attribute: str, types: str, what: str) -> None:
    help = (
        f"The {what} of the last error that `&error` turned into failure. Fails if there is none."
    )
    failure = "no error has been turned into failure"
    if attribute == "value":
        failure += ", or the last one had no offending value"
    keyword(name, results=MAYBE, failure=failure, types=types, effects=Effect.STATE, help=help)(
        lambda: getattr(M.last_error, attribute, FAIL)
    )


_last_error("errornumber", "number", "integer", "number")
_last_error("errortext", "text", "string", "message")
_last_error("errorvalue", "value", "any", "offending value")


@keyword(
    "features",
    results=Results(1, None),
    types="string",
    effects=Effect.STATE,
    help="Generates the names of this implementation's features.",
)
def features() -> Iterable[str]:
    return iter(_FEATURES)


def _storage(name: str, count: int, what: str) -> None:
    help = f"Generates {what}. There are no regions here, so each is 0."
    keyword(name, results=Results(count, count), types="integer", effects=Effect.STATE, help=help)(
        lambda: iter((0,) * count)
    )


_storage("allocated", 4, "the bytes allocated in all, and in the static, string and block regions")
_storage("collections", 4, "the number of garbage collections in all, and for each region")
_storage("regions", 3, "the sizes of the static, string and block regions")
_storage("storage", 3, "the bytes in use in the static, string and block regions")


@keyword(
    "clock",
    types="string",
    effects=Effect.HOST,
    results=ONE,
    help="The time of day, as `hh:mm:ss`.",
)
def clock() -> str:
    return "{3:02}:{4:02}:{5:02}".format(*M.host.local_time())


@keyword(
    "date", types="string", effects=Effect.HOST, results=ONE, help="The date, as `yyyy/mm/dd`."
)
def date() -> str:
    return "{:04}/{:02}/{:02}".format(*M.host.local_time())


@keyword(
    "dateline",
    types="string",
    effects=Effect.HOST,
    results=ONE,
    help="The date and time, as in `Friday, May 1, 2026  9:05 am`.",
)
def dateline() -> str:
    year, month, day, hour, minute, _, weekday = M.host.local_time()
    time = f"{(hour - 1) % 12 + 1}:{minute:02} {'am' if hour < 12 else 'pm'}"
    return f"{_DAYS.split()[weekday]}, {_MONTHS.split()[month - 1]} {day}, {year}  {time}"


@keyword(
    "time",
    types="integer",
    effects=Effect.HOST,
    results=ONE,
    help="The processor time used so far, in milliseconds.",
)
def time() -> int:
    return M.host.processor_time()


@keyword(
    "host", types="string", effects=Effect.HOST, results=ONE, help="The name of this computer."
)
def host() -> str:
    return M.host.name()


for _name in ("code", "source", "value"):
    keyword(
        f"event{_name}",
        results=MAYBE,
        failure="this Icon does not support the monitoring of events",
        types="any",
        effects=Effect.STATE,
        help=f"The {_name} of an event in a monitored program. Here it is always null.",
    )(lambda: None)
