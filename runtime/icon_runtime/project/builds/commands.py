"""What the icont commands of one build file translate and link."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from icon_runtime.program.loader import file_stamp
from icon_runtime.project.builds.make_variables import TooComplex
from icon_runtime.project.builds.makefiles import Makefile
from icon_runtime.project.builds.scripts import UNKNOWN, Command, Shell, batch_commands
from icon_runtime.project.listings import Listing, module_path
from icon_runtime.syntax import files
from icon_runtime.syntax.source import Source, Span

_MAX_FILE_SIZE = 1 << 20
_MAKEFILE = re.compile(r"(?:gnu)?makefile(?:[.-](?!(?:in|am|bak|orig|old|icn)$)\w+)?|.+\.mak", re.I)
_BATCH = re.compile(r".+\.(?:bat|cmd)", re.I)
_SCRIPT = re.compile(r".+\.(?:sh|bash|ksh|zsh)|(?:build|compile|make|mk)[\w-]*", re.I)
_TRANSLATOR = re.compile(r"(?:.*[/\\])?(?:icont|iconc|nticont|wicont|jcont)(?:\.exe)?", re.I)
_OPTIONS_WITH_VALUES = "efovS"
"""icont's options that take a value. `-S` set a table's size before version 9."""


@dataclass
class BuildFile:
    """What was learnt from one makefile or script."""

    listings: list[Listing] = field(default_factory=list)
    """A program for each command that links."""
    translated: dict[Path, Path] = field(default_factory=dict)
    """For each `.u2` file that a command writes, its source."""
    generated: dict[Path, Span] = field(default_factory=dict)
    """The sources and ucode that other commands write, each with the command's location."""
    stamps: dict[Path, object] = field(default_factory=dict)
    """The file stamps of the build file and of the files that it includes."""


def is_build_name(name: str) -> bool:
    """Whether a file may be a build file. Any name without a suffix may be that of a script."""
    return "." not in name or any(each.fullmatch(name) for each in (_MAKEFILE, _BATCH, _SCRIPT))


def strength(path: Path) -> int:
    """A build file's priority. If two files build the same program, the lower number wins."""
    if _MAKEFILE.fullmatch(path.name):
        return 0 if path.name.lower().endswith("makefile") else 1
    return 3 if _BATCH.fullmatch(path.name) else 2


def read_build(path: Path) -> BuildFile:
    """Analyse a build file. The result is empty if the file cannot be read or understood."""
    build = BuildFile()

    def read(file: Path) -> Source | None:
        build.stamps[file] = file_stamp(file)
        with suppress(files.UnreadableSource):
            data = files.read_bytes(file, regular=True, most=_MAX_FILE_SIZE)
            source = files.from_bytes(data, file.name, file)
            text = files.with_system_names(source.text)
            return None if "\0" in text else files.from_text(text, file.name, file)
        return None

    if source := read(path):
        with suppress(TooComplex):
            if _MAKEFILE.fullmatch(path.name):
                _read_makefile(Makefile(source, path.parent, read), path.parent, build)
            elif re.search("icon[tc]|jcont", source.text.lower()):
                for command in _script_commands(source, path):
                    _record_command(command, _line(source, command.line), build)
    return build


def _script_commands(source: Source, path: Path) -> Iterator[Command]:
    if _BATCH.fullmatch(path.name):
        yield from batch_commands(source.text, path.parent)
    elif _SCRIPT.fullmatch(path.name) or re.match(r"#!.*sh\b", source.text):
        yield from Shell(path.parent, {}).commands(source.text)


def _line(source: Source, number: int) -> Span:
    start = source.line_starts[min(number, len(source.line_starts) - 1) - 1]
    return source.span(start, source.text.index("\n", start))


def _read_makefile(makefile: Makefile, folder: Path, build: BuildFile) -> None:
    names = [name for name in ("IPATH", "LPATH") if name in makefile.variables]
    environment = {name: makefile.variables.expand(f"$({name})") for name in names}
    for target, lines in makefile.recipes():
        _record_output(folder, target, lines[0].place, build)
        for text, place in lines:
            if re.search(r"icon[tc]|jcont|\.icn", text.lower()):
                for command in Shell(folder, environment).commands(text):
                    _record_command(command, place, build)


def _record_output(folder: Path, name: str, place: Span, build: BuildFile) -> None:
    if os.path.splitext(name)[1] and (path := module_path(folder, name)):
        build.generated.setdefault(path, place)


def _record_command(command: Command, place: Span, build: BuildFile) -> None:
    """Add to `build` the files that one command generates, translates or links."""
    folder = command.folder
    for name in command.outputs:
        _record_output(folder, name, place, build)
    if not _TRANSLATOR.fullmatch(command.words[0]):
        return
    options, words = _options(command.words[1:])
    if not options.keys().isdisjoint("EPX"):
        return
    named = [
        None if UNKNOWN in word or word == "-" else module_path(folder, word) for word in words
    ]
    paths = tuple(dict.fromkeys(filter(None, named)))
    if "c" in options:
        for path in paths:
            if path.suffix != ".u2":
                build.translated.setdefault(folder / f"{path.stem}.u2", path)
    elif named and all(named):
        output = options.get("o", "")
        name = Path(output).stem if output and UNKNOWN not in output else paths[0].stem
        invocable = not set(options.get("f", "")).isdisjoint("sa")
        searched = " ".join(command.variables.get(each, "") for each in ("IPATH", "LPATH"))
        entries = (each for each in re.findall(r"[^\s:;]+", searched) if UNKNOWN not in each)
        folders = folder, *(Path(os.path.normpath(folder / each)) for each in entries)
        build.listings.append(Listing(name, "build", paths, place, invocable, folders))


def _options(words: list[str]) -> tuple[dict[str, str], list[str]]:
    """icont's options by letter, and its files. What follows `-x` is for the program."""
    options: dict[str, str] = {}
    names = []
    remaining = iter(words[: words.index("-x")] if "-x" in words else words)
    for word in remaining:
        if len(word) < 2 or word[0] != "-":
            names.append(word)
            continue
        for index, letter in enumerate(word[1:], 2):
            if letter in _OPTIONS_WITH_VALUES:
                options[letter] = options.get(letter, "") + (word[index:] or next(remaining, ""))
                break
            options[letter] = ""
    return options, names
