"""Run-time error reports and variable dumps, in Arizona's wording and layout."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

from icon_runtime.machine.code import Origin
from icon_runtime.machine.operations.access import field_error, section, subscript
from icon_runtime.machine.operations.assignment import Box
from icon_runtime.machine.operations.invocation import fit_arguments, procedure_named
from icon_runtime.machine.reporting.frames import Frame
from icon_runtime.machine.reporting.image import brief
from icon_runtime.machine.state import M
from icon_runtime.machine.values.conversions import as_cset, as_numeric, as_string
from icon_runtime.machine.values.core import FAIL, ProcedureValue, Set, Value
from icon_runtime.machine.values.errors import FatalError, IconError
from icon_runtime.machine.values.variables import KEYWORD_VARIABLES, DetachedValue, Substring

FAULTS = (IconError, RecursionError, MemoryError, AttributeError)
"""The Python exceptions that can mean an error in the Icon program. See `as_icon_error`."""
_CALLS_AT_EACH_END = 10
"""How many calls are shown at each end of a stack that has overflowed."""
_CONVERSIONS: dict[str, Callable[[Value], Value]] = {
    **dict.fromkeys(("+", "-", "*", "/", "%", "<", "<=", "=", ">=", ">", "~="), as_numeric),
    **dict.fromkeys(("||", "<<", "<<=", "==", ">>=", ">>", "~=="), as_string),
    **dict.fromkeys(("++", "--", "**"), lambda x: None if isinstance(x, Set) else as_cset(x)),
}
"""By `Site.form`, the conversion that Icon applies to operands before it reports an error."""
_LAYOUTS = {
    "...": "{{{0} to {1} by {2}}}",
    "[]": "{{{0}[{1}]}}",
    "[:]": "{{{0}[{1}:{2}]}}",
    "scan": "{{{0} ? ..}}",
    "apply": "{0} ! {1}",
    "create": "{{create ..}}",
    "limit": "limit counter: {0}",
    "list": "[ ... ]",
    "keyword": "bad keyword reference",
}
"""By `Site.form`, the format of the operation in a traceback."""


def as_icon_error(fault: Exception, frames: Sequence[Frame]) -> IconError:
    """The Icon error that one of the `FAULTS` means.

    Compiled code leaves stack depth, memory and field checks to Python. An exception with any other
    cause is a bug in this implementation, and is raised again.
    """
    if isinstance(fault, IconError):
        return fault
    form = frames[0].site.form if frames else ""
    if isinstance(fault, RecursionError):
        return FatalError(301)
    if isinstance(fault, MemoryError):
        return FatalError(306 if form in ("||", "repl()", "left()", "right()", "center()") else 307)
    if form[:1] == "." and form != "...":
        return field_error(frames[0].read(frames[0].site.operands[0]))
    raise fault


def _invocation(callee: Value, arguments: Sequence[Any], error: IconError) -> str:
    if not isinstance(callee, ProcedureValue) and (name := as_string(callee)) is not None:
        callee = procedure_named(name, len(arguments)) or name
    if isinstance(callee, ProcedureValue):
        arguments = error.operands or callee.as_shown(fit_arguments(callee, arguments))
    title = callee.name if isinstance(callee, ProcedureValue) else brief(callee)
    return f"{title}({','.join(map(brief, arguments))})"


def _as_variable(frame: Frame, origin: Origin, value: Value) -> Any:
    """Rebuild the variable that `value` was read from, by the recipe in `origin`.

    Names in a recipe are Python locals of the frame. A "noted" origin names a local that holds the
    actual recipe, for a value that may come from several branches.
    """
    match origin:
        case ("variable",):
            return DetachedValue(value)
        case ("box", name):
            return box.target if isinstance(box := frame.read(name), Box) else DetachedValue(value)
        case ("noted", name):
            return _as_variable(frame, frame.read(name), value)
        case ("keyword", name):
            return KEYWORD_VARIABLES[name]
        case ("result", name):
            return frame.read(name)
        case ("subscript", base, base_origin, key):
            with suppress(IconError):
                whole = _as_variable(frame, base_origin, frame.read(base))
                if (part := subscript(whole, frame.read(key))) is not FAIL:
                    return part
            return DetachedValue(value)
        case ("section", base, base_origin, *ends) if isinstance(frame.read(base), str):
            whole = _as_variable(frame, base_origin, frame.read(base))
            with suppress(IconError):
                if (part := section(whole, *map(frame.read, ends))) is not FAIL:
                    return part
        case ("substring", whole, start, length):
            return Substring(
                DetachedValue(frame.read(whole)), frame.read(start), frame.read(length)
            )
    return value


def _operation(frame: Frame, error: IconError) -> str:
    """Format the operation that raised. Icon converts operands in place, so some show converted."""
    site, form = frame.site, frame.site.form
    values = [frame.read(operand) for operand in site.operands]
    operands = [each.target if isinstance(each, Box) else each for each in values]
    # `p ! L` dereferences `p` once it has spread `L`.
    for index, origin in enumerate(() if (form, error.number) == ("apply", 106) else site.origins):
        operands[index] = _as_variable(frame, origin, operands[index])
    if error.operands and not form.endswith("()"):
        operands = list(error.operands)
    if form == "()":
        # The arguments are dereferenced once the callee is found.
        found = error.number != 106 or isinstance(values[0], ProcedureValue)
        done = found and not isinstance(error, FatalError)
        return _invocation(values[0], (values if done else operands)[1:], error)
    if form.endswith("()"):
        return _invocation(M.function(form[:-2]) if operands else form[:-2], operands, error)
    if (convert := _CONVERSIONS.get(form)) and len(operands) == 2:
        for index, operand in enumerate(operands):
            if (converted := convert(operand)) is None:
                break
            operands[index] = converted
    shown = [*map(brief, operands)]
    if form in _LAYOUTS:
        return _LAYOUTS[form].format(*shown)
    if form[:1] == ".":
        return f"{{{shown[0]} . {form[1:]}}}"
    return f"{{{shown[0]} {form} {shown[1]}}}" if len(shown) == 2 else f"{{{form}{''.join(shown)}}}"


def _location_suffix(file: str, line: int) -> str:
    return f" from line {line} in {file}"


def _traceback(error: IconError, frames: Sequence[Frame], in_operation: bool) -> list[str]:
    def call(index: int) -> str:
        frame = frames[index]
        caller = frames[index + 1].site if index + 1 < len(frames) else M.current.origin
        place = _location_suffix(caller.file, caller.line) if caller else ""
        return f"{frame.routine.name}({','.join(map(brief, frame.arguments()))}){place}"

    calls = range(len(frames) - 1, -1, -1)
    if error.number != 301 and in_operation:
        return [
            *map(call, calls),
            _operation(frames[0], error) + _location_suffix(*frames[0].site.reported),
        ]
    if len(calls) <= 3 * _CALLS_AT_EACH_END:
        return [*map(call, calls)]
    omitted = f"... {len(calls) - 2 * _CALLS_AT_EACH_END} more calls ..."
    return [
        *map(call, calls[:_CALLS_AT_EACH_END]),
        omitted,
        *map(call, calls[-_CALLS_AT_EACH_END:]),
    ]


def summary(error: IconError) -> list[str]:
    lines = [error.text]
    if error.value is not FAIL:
        lines.append(f"offending value: {brief(error.value)}")
    return [*lines, error.note] if error.note else lines


def error_report(error: IconError, frames: Sequence[Frame], *, in_operation: bool = True) -> str:
    """The text that a run-time error prints. `frames` are innermost first."""
    if frames:
        file, line = frames[0].site.reported
        lines = [f"Run-time error {error.number}", f"File {file}; Line {line}"]
        lines += [*summary(error), "Traceback:", *_traceback(error, frames, in_operation)]
    else:
        lines = [f"Run-time error {error.number} in startup code", *summary(error)]
    return "\n" + "\n".join(lines) + "\n"


def listing(frames: Iterable[Frame]) -> str:
    """The variables of some calls and then the globals, as `display` and `&dump` write them."""
    lines = []
    for frame in frames:
        lines.append(f"{frame.routine.name} local identifiers:")
        lines += [f"   {name} = {brief(each.get())}" for name, each in frame.variables().items()]
    lines += ["", "global identifiers:"]
    lines += [f"   {name} = {brief(M.globals[name].get())}" for name in sorted(M.globals)]
    return "\n".join(lines) + "\n"
