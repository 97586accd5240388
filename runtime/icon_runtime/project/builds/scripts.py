"""Extracts the commands of a shell script or a Windows batch file, without running it."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

UNKNOWN = "\ufffd"
"""A placeholder for text that could be known only by running the build."""
_MAX_STEPS = 20_000
_LONGEST_VALUE = 100_000

_SUBSTITUTION = r"\$\((?:[^()]|\([^()]*\))*+\)|`[^`]*+`|\$\{[^}]*+\}|\$(?:[A-Za-z_]\w*|[\d@*#?$!])"
_PIECE = (
    rf"""'[^']*+'|"(?:{_SUBSTITUTION}|\\.|[^"\\])*+"|{_SUBSTITUTION}|\\.|[^\s;&|()<>'"\\$`]+|[$`]"""
)
_TOKEN = re.compile(
    rf"\\\n|\#[^\n]*|(?P<end>[\n;&|()])|(?P<redirection>\d?[<>]+&?)"
    rf"|(?P<word>(?:(?!\\\n)(?:{_PIECE}))++)",
    re.DOTALL,
)
_HERE_DOCUMENT = re.compile(
    r"""<<-?[ \t]*['"\\]?(\w+)['"]?(.*\n)((?:.*\n)*?[ \t]*\1$|[\s\S]*)""", re.M
)
_ASSIGNMENT = re.compile(r"([A-Za-z_]\w*)=(.*)", re.DOTALL)
_PREFIXES = frozenset(
    [
        "!",
        "{",
        "if",
        "then",
        "elif",
        "else",
        "do",
        "while",
        "until",
        "env",
        "exec",
        "time",
        "command",
        "export",
    ]
)
"""Words that may precede a command, and are skipped."""


class Command(NamedTuple):
    words: list[str]
    folder: Path
    variables: Mapping[str, str]
    line: int
    outputs: list[str]
    """The files to which the command's output is redirected."""


class _RawCommand(NamedTuple):
    """A simple command before expansion, or a parenthesis."""

    words: list[str]
    outputs: list[str]
    line: int


def unset(name: str) -> str:
    """The likely value of a variable that the environment or an absent file would set."""
    if name.upper() == "ICONT":
        return "icont"
    return "" if re.fullmatch(r"[IL]PATH|[@*]|\w*(?:FLAGS|OPTS)", name) else UNKNOWN


def output_of(command: str) -> str:
    """What a command substitution gives. Only a search for icont itself is understood."""
    return "icont" if re.match(r"\s*(?:which|command -v|type -p) +icont\b", command) else UNKNOWN


def matches(folder: Path, pattern: str) -> list[str]:
    return sorted(glob.glob(pattern, root_dir=folder)) if "\0" not in pattern else []


def _globbed(folder: Path, word: str) -> list[str]:
    """The files that a word matches as a glob, or else the word itself."""
    return (re.search(r"[*?[]", word) and matches(folder, word)) or [word]


def _after_cd(folder: Path, words: list[str]) -> Path:
    """The folder after `cd words`. An unknown target, usually the script's folder, is ignored."""
    known = [each for each in words if not each.startswith("-") and UNKNOWN not in each]
    return Path(os.path.normpath(folder / known[-1])) if known else folder


def _split(text: str, line: int) -> list[_RawCommand]:
    text = _HERE_DOCUMENT.sub(lambda found: found[2] + "\n" * found[3].count("\n"), text)
    commands, position, redirection = [_RawCommand([], [], line)], 0, ""
    for token in _TOKEN.finditer(text):
        line += text.count("\n", position, token.start())
        position = token.start()
        if token["end"]:
            commands += [_RawCommand([token[0]], [], line)] * (token[0] in "()")
            commands.append(_RawCommand([], [], line + (token[0] == "\n")))
        elif token["word"] and redirection:
            commands[-1].outputs.extend([token[0]] * redirection.endswith(">"))
        elif token["word"] and (commands[-1].words or token[0] not in _PREFIXES):
            commands[-1].words.append(token[0])
        elif token[0] in ("while", "until"):
            commands.insert(-1, _RawCommand([token[0]], [], line))
        redirection = token["redirection"] or ""
    return [each for each in commands if each.words]


class Shell:
    """Interprets assignments, `cd` and `for`. It takes every branch of a conditional."""

    def __init__(self, folder: Path, variables: Mapping[str, str]) -> None:
        self._folders = [folder]
        self._variables = dict(variables)
        self._steps = 0

    def commands(self, text: str, line: int = 1) -> Iterator[Command]:
        return self._run(_split(text, line))

    def _run(self, raw_commands: list[_RawCommand], depth: int = 0) -> Iterator[Command]:
        index = 0
        while index < len(raw_commands) and self._steps < _MAX_STEPS:
            self._steps += 1
            words, outputs, line = raw_commands[index]
            index += 1
            if words[0] == "for" and words[2:3] == ["in"] and depth < 10:
                end = _loop_end(raw_commands, index)
                for value in self._words(words[3:]):
                    self._variables[words[1]] = value
                    yield from self._run(raw_commands[index:end], depth + 1)
                index = end
            elif words[0] in ("(", "pushd"):
                self._folders.append(_after_cd(self._folders[-1], self._words(words[1:])))
            elif words[0] in (")", "popd") or words == ["cd", "-"]:
                del self._folders[max(len(self._folders) - 1, 1) :]
            elif words[0] == "cd":
                self._folders[-1] = _after_cd(self._folders[-1], self._words(words[1:]))
            else:
                assigned = {}
                while words and (found := _ASSIGNMENT.fullmatch(words[0])):
                    assigned[found[1]] = " ".join(self._fields(found[2]))[:_LONGEST_VALUE]
                    words = words[1:]
                if not words:
                    self._variables |= assigned
                elif expanded := self._words(words):
                    variables = self._variables | assigned
                    yield Command(
                        expanded, self._folders[-1], variables, line, self._words(outputs)
                    )

    def _words(self, words: list[str]) -> list[str]:
        fields = (field for word in words for field in self._fields(word) if field)
        return [each for field in fields for each in _globbed(self._folders[-1], field)]

    def _fields(self, word: str) -> list[str]:
        """Expand a word's quotes and substitutions, and split it into fields as the shell does."""
        fields = [""]
        for piece in re.findall(_PIECE, word, re.DOTALL):
            if piece[0] == "'":
                fields[-1] += piece[1:-1]
            elif piece[0] == '"':
                fields[-1] += re.sub(_SUBSTITUTION, lambda m: self._value(m[0]), piece[1:-1])
            elif piece[0] in "$`" and len(piece) > 1:
                first, *more = re.split(r"\s+", self._value(piece))
                fields[-1:] = [fields[-1] + first, *more]
            else:
                fields[-1] += piece.removeprefix("\\")
        return fields

    def _value(self, reference: str) -> str:
        if reference.startswith(("$(", "`")):
            return output_of(reference.lstrip("$(`"))
        found = re.fullmatch(r"\$\{?(\w+|[@*])(?:(:?[-=]|%%?)([^$}]*))?\}?", reference)
        if not found:
            return UNKNOWN
        name, operator, operand = found.groups()
        if operator and "%" not in operator:
            return self._variables.get(name) or operand.strip("\"'")
        value = self._variables.get(name, unset(name))
        cuts = range(min(len(value), 256), -1, -1) if operator else ()
        return next((value[:cut] for cut in cuts if fnmatchcase(value[cut:], operand)), value)


def _loop_end(raw_commands: list[_RawCommand], start: int) -> int:
    depth = 1
    for index in range(start, len(raw_commands)):
        word = raw_commands[index].words[0]
        depth += (word in ("for", "while", "until")) - (word == "done")
        if not depth:
            return index
    return len(raw_commands)


def batch_commands(text: str, folder: Path) -> Iterator[Command]:
    """A batch file's commands, following `set` and `cd`. File names match case-insensitively."""
    variables: dict[str, str] = {}
    start, next_line = folder, 1

    def value(found: re.Match[str]) -> str:
        name = (found[1] or found[2]).upper()
        return f"{start}/" if name == "~DP0" else variables.get(name, unset(name))

    for logical in re.split(r"(?<!\^)\n", text):
        line, next_line = next_line, next_line + logical.count("\n") + 1
        logical = re.sub(r"%(\w+)%|%(~dp0|[\d*])", value, logical.replace("^\n", ""))
        logical = logical[:_LONGEST_VALUE].replace("\\", "/").strip().lstrip("@")
        if re.match(r"rem\b|:", logical, re.IGNORECASE):
            continue
        if found := re.fullmatch(r'set\s+"?(\w+)=([^"]*)"?', logical, re.IGNORECASE):
            variables[found[1].upper()] = found[2]
            continue
        for part in re.split(r"[&|]+", re.sub(r"\d?[<>]+&?\s*\S+", "", logical)):
            words = [each.replace('"', "") for each in re.findall(r'(?:"[^"]*"|[^\s"])+', part)]
            words = words[1:] if words and words[0].lower() == "call" else words
            if words and words[0].lower() in ("cd", "chdir"):
                folder = _after_cd(folder, [each for each in words[1:] if each.lower() != "/d"])
            elif words:
                named = [each for word in words[1:] for each in _on_disk(folder, word)]
                yield Command([words[0].lower(), *named], folder, dict(variables), line, [])


def _on_disk(folder: Path, word: str) -> list[str]:
    if word.startswith("-"):
        return [word]
    pattern = re.sub("[A-Za-z]", lambda c: f"[{c[0].lower()}{c[0].upper()}]", word[:256])
    suffix = "" if os.path.splitext(word)[1] else ".[iI][cC][nN]"
    return matches(folder, pattern + suffix) or [word]
