"""The values of literals."""

from __future__ import annotations

import re

_ESCAPE = re.compile(
    r"_[ \t\f\v\r]*\n\s*|\\(?:([0-7]{1,3})|x([0-9a-fA-F]{0,2})|\^(.)|(.))", re.DOTALL | re.ASCII
)
_LETTER_ESCAPES = dict(zip("bdeflnrtv", "\b\x7f\x1b\f\n\n\r\t\v", strict=True))
_LARGEST_EXPONENT = 308


def string_value(text: str, encoding: str) -> str:
    """The bytes of a string or cset literal, given with its quotes."""
    body = text[1:-1]
    if not body.isascii():
        body = "".join(_bytes_of(character, encoding) for character in body)
    return _ESCAPE.sub(_resolve, body) if "\\" in body or "\n" in body else body


def _bytes_of(character: str, encoding: str) -> str:
    try:
        return character.encode(encoding, "surrogateescape").decode("latin-1")
    except UnicodeEncodeError:
        return character.encode("utf-8", "surrogatepass").decode("latin-1")


def _resolve(escape: re.Match[str]) -> str:
    octal, hexadecimal, control, other = escape.groups()
    if octal:
        return chr(int(octal, 8) & 0xFF)
    if hexadecimal is not None:
        return chr(int(hexadecimal or "0", 16))
    if control:
        return chr(ord(control) & 0x1F)
    return _LETTER_ESCAPES.get(other.lower(), other) if other else ""


def number_fault(text: str) -> str | None:
    """The error message for a malformed numeric literal, or None."""
    radix, letter, digits = text.lower().partition("r")
    if not letter:
        return "this number has no digits in its exponent" if text[-1] in "eE+-" else None
    if not 2 <= (base := _integer(radix, 10)) <= 36:
        return f"the radix of an integer must be from 2 to 36, not {radix}"
    if not digits:
        return "this integer has no digits after its radix"
    wrong = next((digit for digit in digits if int(digit, 36) >= base), None)
    return wrong and f"`{wrong}` is not a digit in radix {base}"


def integer_value(text: str) -> int:
    radix, letter, digits = text.lower().partition("r")
    return _integer(digits, _integer(radix, 10)) if letter else _integer(text, 10)


def _integer(digits: str, base: int) -> int:
    # Python refuses to convert thousands of digits at once.
    if len(digits) <= 600:
        return int(digits, base)
    half = len(digits) // 2
    scale: int = base**half
    return _integer(digits[:-half], base) * scale + _integer(digits[-half:], base)


def real_value(text: str) -> float:
    mantissa, letter, exponent = text.lower().partition("e")
    whole_digits = len(mantissa.partition(".")[0].lstrip("0"))
    # Icon's linker drops an exponent that is out of range.
    if letter and abs(float(exponent) + whole_digits - 1) > _LARGEST_EXPONENT:
        return float(mantissa)
    return float(text)
