"""Values and variables as text: for `image`, for `name`, and in tracebacks and traces."""

from __future__ import annotations

import math
from typing import Any

from icon_runtime.machine.values.conversions import integer_text, real_text
from icon_runtime.machine.values.core import (
    Cset,
    Expression,
    List,
    ProcedureValue,
    RecordValue,
    Set,
    Table,
    Value,
)
from icon_runtime.machine.values.files import File
from icon_runtime.machine.values.variables import (
    KeywordVariable,
    ListElement,
    RecordField,
    Substring,
    TableEntry,
    Variable,
)

_ALL = "".join(map(chr, range(256)))
NAMED_CSETS = {
    "ascii": _ALL[:128],
    "cset": _ALL,
    "digits": _ALL[48:58],
    "lcase": _ALL[97:123],
    "letters": _ALL[65:91] + _ALL[97:123],
    "ucase": _ALL[65:91],
}
"""The members of each keyword that is a cset."""
_CSET_NAMES = {text: "&" + name for name, text in NAMED_CSETS.items()}

_ESCAPES = {
    **{code: f"\\x{code:02x}" for code in (*range(32), *range(127, 256))},
    **{ord(c): "\\" + e for c, e in zip("\b\x7f\x1b\f\n\r\t\v\\", "bdefnrtv\\", strict=True)},
}
_BRIEF_CHARACTERS = 16
_BRIEF_ELEMENTS = 6
_MAX_DIGITS = 30


def _quoted(text: str, quote: str, more: bool = False) -> str:
    if not (text.isascii() and text.isprintable()) or "\\" in text:
        text = text.translate(_ESCAPES)
    body = text.replace(quote, "\\" + quote)
    return f"{quote}{body}{'...' if more else ''}{quote}"


def _integer(number: int) -> str:
    if number.bit_length() > 64 and (digits := int(math.log10(abs(number)) + 0.5)) >= _MAX_DIGITS:
        return f"integer(~10^{digits})"
    return integer_text(number)


def image(value: Value) -> str:
    """The result of Icon's `image(value)`."""
    match value:
        case str():
            return _quoted(value, '"')
        case int():
            return _integer(value)
        case None:
            return "&null"
        case float():
            return real_text(value)
        case Cset():
            return _CSET_NAMES.get(value.text) or _quoted(value.text, "'")
        case RecordValue():
            return f"record {value.type_name}_{value.serial}({len(value.slots)})"
        case Set() | Table():
            return f"{value.type_name}_{value.serial}({len(value.entries)})"
        case ProcedureValue():
            return f"{value.kind} {value.name}"
        case File():
            return value.name if value.is_standard else f"file({value.name.translate(_ESCAPES)})"
        case Expression():
            return f"expression_{value.serial}"
    return f"{value.type_name}_{value.serial}({value.size})"


def brief(result: Any) -> str:
    """A value or variable as a traceback shows it: long text cut, and a list's elements listed."""
    match result:
        case List():
            first, size, half = result.before + 1, result.size, _BRIEF_ELEMENTS // 2
            if size <= _BRIEF_ELEMENTS:
                inside = _elements(result.values())
            else:
                start, end = result.items[first : first + half], result.items[-half:]
                inside = f"{_elements(start)},...,{_elements(end)}"
            return f"list_{result.serial} = [{inside}]"
        case RecordValue():
            return f"record {result.type_name}_{result.serial}({_elements(result.values())})"
        case Variable():
            return _brief_variable(result)
    return _element(result)


def _elements(values: list[Value]) -> str:
    return ",".join(map(_element, values))


def _element(value: Value) -> str:
    match value:
        case str():
            return _quoted(value[:_BRIEF_CHARACTERS], '"', len(value) > _BRIEF_CHARACTERS)
        case Cset(text=text) if text not in _CSET_NAMES:
            return _quoted(text[:_BRIEF_CHARACTERS], "'", len(text) > _BRIEF_CHARACTERS)
        case List(size=0) | RecordValue(slots=()):
            return brief(value)
    return image(value)


def _brief_variable(variable: Variable) -> str:
    match variable:
        case Substring(base=base, start=start, length=length):
            whole = base.get()
            is_subject = isinstance(base, KeywordVariable) and base.name == "&subject"
            text = "&subject" if is_subject else brief(whole)
            text += f"[{start + 1}]" if length == 1 else f"[{start + 1}+:{length}]"
            if isinstance(whole, str) and start + length <= len(whole):
                text += " = " + brief(whole[start : start + length])
            return text
        case TableEntry():
            return f"{brief(variable.table)}[{brief(variable.key)}]"
        case KeywordVariable(name="&progname"):
            return brief(variable.get())
        case KeywordVariable():
            return f"{variable.name} = {brief(variable.get())}"
    return f"(variable = {brief(variable.get())})"


def variable_name(variable: Variable) -> str:
    """The result of Icon's `name(variable)`."""
    match variable:
        case Substring(start=start):
            return f"{variable_name(variable.base)}[{start + 1}:{start + 1 + variable.length}]"
        case TableEntry():
            return f"T[{image(variable.key)}]"
        case ListElement():
            return f"L[{variable.subscript}]"
        case RecordField(record=record):
            return f"{record.type_name}.{record.field_names[record.slots.index(variable.slot)]}"
    return variable.name  # type: ignore[attr-defined, no-any-return]
