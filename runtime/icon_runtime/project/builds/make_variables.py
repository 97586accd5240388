"""Expands a makefile's variables, substitution references and text functions."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from icon_runtime.project.builds.scripts import UNKNOWN, matches, output_of, unset

_MAX_DEPTH = 60
_MAX_WORK = 5_000_000
"""The most characters that expansion may read and produce for one makefile."""
_CLOSER = {"(": ")", "{": "}"}


class TooComplex(Exception):
    """A makefile's variables are recursive, or it exceeds a limit on work."""


def stem_of(pattern: str, word: str) -> str | None:
    """What `%` stands for, if a word matches a pattern."""
    before, percent, after = pattern.partition("%")
    if not percent:
        return "" if word == pattern else None
    fits = len(word) >= len(before + after) and word.startswith(before) and word.endswith(after)
    return word[len(before) : len(word) - len(after)] if fits else None


def _substituted(pattern: str, replacement: str, text: str) -> str:
    stems = ((word, stem_of(pattern.strip(), word)) for word in text.split())
    return " ".join(w if stem is None else replacement.replace("%", stem, 1) for w, stem in stems)


def _filtered(patterns: str, text: str, keep: bool) -> str:
    def fits(word: str) -> bool:
        return any(stem_of(each, word) is not None for each in patterns.split())

    return " ".join(word for word in text.split() if fits(word) == keep or UNKNOWN in word)


def _per_word(change: Callable[[str], str]) -> Callable[[str], str]:
    return lambda text: " ".join(map(change, text.split()))


_FUNCTIONS: dict[str, tuple[int, Callable[..., str]]] = {
    "subst": (3, lambda old, new, text: text.replace(old, new[:256]) if old else text),
    "patsubst": (3, _substituted),
    "addprefix": (2, lambda prefix, text: _substituted("%", prefix.strip()[:256] + "%", text)),
    "addsuffix": (2, lambda suffix, text: _substituted("%", "%" + suffix.strip()[:256], text)),
    "filter": (2, lambda patterns, text: _filtered(patterns, text, True)),
    "filter-out": (2, lambda patterns, text: _filtered(patterns, text, False)),
    "findstring": (2, lambda part, text: part if part in text else ""),
    "basename": (1, _per_word(lambda word: os.path.splitext(word)[0])),
    "notdir": (1, _per_word(lambda word: word.rpartition("/")[2])),
    "dir": (1, _per_word(lambda word: word[: word.rfind("/") + 1] or "./")),
    "abspath": (1, _per_word(str)),
    "realpath": (1, _per_word(str)),
    "strip": (1, _per_word(str)),
    "sort": (1, lambda text: " ".join(sorted(set(text.split())))),
    "firstword": (1, lambda text: "".join(text.split()[:1])),
    "lastword": (1, lambda text: "".join(text.split()[-1:])),
    "shell": (1, output_of),
    **dict.fromkeys(("info", "warning", "error"), (1, lambda _: "")),
}
"""make's text functions, each with its number of arguments."""


def outside_references(text: str, wanted: str) -> Iterator[int]:
    """The offsets of the `wanted` characters that are not inside parentheses or braces."""
    depth = 0
    for found in re.finditer(f"[(){{}}{re.escape(wanted)}]", text):
        depth = max(depth + (found[0] in "({") - (found[0] in ")}"), 0)
        if found[0] in wanted and not depth:
            yield found.start()


def _arguments(text: str, most: int) -> list[str]:
    commas = list(outside_references(text, ","))[: most - 1]
    return [text[a + 1 : b] for a, b in zip([-1, *commas], [*commas, len(text)], strict=True)]


class Variables:
    def __init__(self, folder: Path) -> None:
        self.may_be_set_elsewhere = False
        """Whether an included file is missing. An undefined variable is then unknown, not empty."""
        self._folder = folder
        self._values = {"CURDIR": str(folder).replace("$", "$$"), "MAKE": "make"}
        self._immediate: set[str] = set()
        self._work = self._depth = 0

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def assign(self, name: str, operator: str, text: str) -> None:
        if operator == "?=" and name in self._values:
            return
        if operator == "!=":
            text = output_of(text)
        elif ":" in operator or (operator == "+=" and name in self._immediate):
            text = self.expand(text).replace("$", "$$")
            self._immediate.add(name)
        if operator == "+=":
            text = f"{self._values.get(name, '')} {text}"
        self._values[name] = text.strip()

    def expand(self, text: str, local: Mapping[str, str] | None = None) -> str:
        """`local` has the automatic variables of a rule. Raises `TooComplex`."""
        self._depth += 1
        pieces, position = list[str](), 0
        while (dollar := text.find("$", position)) >= 0:
            self._charge(16)
            opener = text[dollar + 1 : dollar + 2]
            end = _reference_end(text, dollar + 1) if opener in _CLOSER else dollar + 2
            inside = text[dollar + 2 : end - 1] if opener in _CLOSER else opener
            value = "$" if opener == "$" else self._reference(inside, local or {})
            pieces += text[position:dollar], value
            self._charge(len(value))
            position = end
        self._charge(len(text))
        self._depth -= 1
        return "".join(pieces) + text[position:]

    def _charge(self, work: int) -> None:
        self._work += work
        if self._work > _MAX_WORK or self._depth > _MAX_DEPTH:
            raise TooComplex

    def _reference(self, inside: str, local: Mapping[str, str]) -> str:
        if found := re.match(r"([a-z-]+)\s+", inside):
            return self._call(found[1], inside[found.end() :], local)
        inside = self.expand(inside, local)
        if found := re.fullmatch(r"([^:]+):([^=]*)=(.*)", inside):
            name, old, new = found.groups()
            start = "" if "%" in old else "%"
            return _substituted(start + old, start + new[:256], self._value(name, local))
        return self._value(inside, local)

    def _value(self, name: str, local: Mapping[str, str]) -> str:
        if name in local:
            return local[name]
        if name in self._values:
            return self.expand(self._values[name], local)
        if name[1:] in ("D", "F") and name[0] in local:
            part = os.path.dirname if name[1] == "D" else os.path.basename
            return " ".join(part(word) or "." for word in local[name[0]].split())
        guess = unset(name)
        return guess if guess != UNKNOWN or self.may_be_set_elsewhere else ""

    def _call(self, name: str, text: str, local: Mapping[str, str]) -> str:
        def expand(argument: str, **more: str) -> str:
            return self.expand(argument, {**local, **more})

        if name in _FUNCTIONS:
            count, function = _FUNCTIONS[name]
            arguments = _arguments(text, count)
            return function(*map(expand, arguments)) if len(arguments) == count else UNKNOWN
        match name, _arguments(text, 10 if name == "call" else 3):
            case "wildcard", _:
                patterns = expand(text).split()
                return " ".join(each for word in patterns for each in matches(self._folder, word))
            case "foreach", [variable, words, body]:
                return " ".join(
                    expand(body, **{variable.strip(): w}) for w in expand(words).split()
                )
            case "if", [condition, then, *otherwise]:
                return expand(then if expand(condition).strip() else "".join(otherwise))
            case "call", [variable, *arguments]:
                numbered = {str(number): expand(each) for number, each in enumerate(arguments, 1)}
                return self._value(expand(variable).strip(), {**local, **numbered})
        return UNKNOWN


def _reference_end(text: str, start: int) -> int:
    opener, depth = text[start], 0
    for found in re.compile(f"[{opener}{_CLOSER[opener]}]").finditer(text, start):
        depth += 1 if found[0] == opener else -1
        if not depth:
            return found.end()
    return len(text) + 1
