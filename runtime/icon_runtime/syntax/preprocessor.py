"""Icon's preprocessor. It works on text, and records where each piece of its output came from."""

from __future__ import annotations

import re
import sys
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from icon_runtime.syntax import limits
from icon_runtime.syntax.files import UnreadableSource
from icon_runtime.syntax.source import Anchor, Problem, Source, Span
from icon_runtime.syntax.tree import Directives, Identifier, Inclusion, Macro

Includer = Callable[[str, Source], Source]
"""Finds the file that a source includes, or raises `UnreadableSource`."""

_SYSTEM = {"win32": ["_MS_WINDOWS"], "darwin": ["_UNIX", "_MACINTOSH"]}.get(sys.platform, ["_UNIX"])
_FEATURES = "_V9 _ASCII _CO_EXPRESSIONS _KEYBOARD_FUNCTIONS _LARGE_INTEGERS _PIPES _SYSTEM_FUNCTION"
PREDEFINED = dict.fromkeys([*_FEATURES.split(), *_SYSTEM], "1")
DIRECTIVES = ("define", "undef", "ifdef", "ifndef", "else", "endif", "include", "line", "error")

# `$` and a punctuation mark is a digraph or a capture.
_DIRECTIVE_LINE = re.compile(
    r"^(?:[ \t\f\v\r\ufeff]*\$(?![!-/:-@\[-`{-~])[ \t\f\v]*(\w*)|\#(line))[ \t\f\v]*(.*)",
    re.M | re.A,
)
_QUOTED = r""""(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'"""
_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_NAME_OR_SKIPPED = re.compile(
    rf"""([A-Za-z_]\w*)|{_QUOTED}|["'#].*|\d+(?:[rR][0-9A-Za-z]*|\.?\d*(?:[eE][+-]?\d*)?)""", re.A
)
_FILE_NAME = r'(?:"((?:[^"\\]|\\.)+)"|([A-Za-z_]\w*))'
_REST = r"\s*(?:#.*)?"


class _DirectiveError(Exception):
    """A malformed directive. The exception's message is shown to the user."""


class _LimitExceeded(Exception):
    """The output has passed a limit, so the rest of the file is not preprocessed."""


@dataclass
class PreprocessorOutput:
    """Preprocessed text, and what its directives did."""

    directives: Directives = field(default_factory=Directives)
    problems: list[Problem] = field(default_factory=list)
    comments: list[Span] = field(default_factory=list)
    """The comments on directive lines, which the lexer does not see."""
    conditionals: list[Span | None] = field(default_factory=list)
    """The file's own `$ifdef`s in order, with None for each `$endif`."""
    renumberings: list[tuple[Span, str | None, int]] = field(default_factory=list)
    requests: list[tuple[str, Source | None, Source | str]] = field(default_factory=list)
    """For each `$include`: the name, the file that has the directive (None for the main file), and
    the resulting source or error message.
    """
    added: int = 0
    """The size of what `$define` and `$include` have added, which is limited."""
    _pieces: list[str] = field(default_factory=list)
    _starts: list[int] = field(default_factory=list)
    _origins: list[tuple[Anchor, int] | Span] = field(default_factory=list)
    _length: int = 0

    def add(self, text: str, origin: tuple[Anchor, int] | Span) -> None:
        """Add text that is copied from an offset, or that replaces a span."""
        if text:
            self._pieces.append(text)
            self._starts.append(self._length)
            self._origins.append(origin)
            self._length += len(text)

    def take_text(self) -> tuple[str, Callable[[int, int], Span]]:
        """Remove and return the text, with a function that maps its ranges to source spans."""
        text, starts, origins = "".join(self._pieces), self._starts, self._origins
        self._pieces, self._starts, self._origins = [], [], []

        def in_piece(index: int, start: int, end: int) -> Span:
            origin = origins[index]
            if isinstance(origin, Span):
                return origin
            shift = origin[1] - starts[index]
            return Span(origin[0], start + shift, end + shift)

        # Not recursive: a reference cycle would keep old versions of the file until a collection.
        def locate(start: int, end: int) -> Span:
            index = bisect_right(starts, start) - 1
            if index + 1 < len(starts) and end > (border := starts[index + 1]):
                last = in_piece(bisect_right(starts, end - 1) - 1, end - 1, end)
                return in_piece(index, start, border).through(last)
            return in_piece(index, start, end)

        return text, locate


class Preprocessor:
    """Reads part of a file, given the definitions and the `$ifdef` depth at its start."""

    def __init__(
        self, definitions: Mapping[str, str], depth: int, include: Includer, allowance: int
    ) -> None:
        self.definitions = dict(definitions)
        self.depth = depth
        self.output = PreprocessorOutput()
        self._include = include
        self._size_budget = allowance
        self._files: list[Source] = []

    def read(self, anchor: Anchor, next_stop: Callable[[int], int]) -> int:
        """Preprocess from the anchor to the first stop outside skipped text, and return its offset.

        `next_stop` gives the first offset after a given one at which reading may stop.
        """
        try:
            return self._read(anchor, next_stop)
        except _LimitExceeded:
            return len(anchor.source.text)

    def _read(self, anchor: Anchor, next_stop: Callable[[int], int]) -> int:
        text, position = anchor.source.text, anchor.offset
        self._files.append(anchor.source)
        while True:
            stop = next_stop(position)
            found = _DIRECTIVE_LINE.search(text, position, stop)
            self._copy(anchor, position, found.start() if found else stop)
            if not found:
                self._files.pop()
                return stop
            position = self._directive(anchor, found)

    def _copy(self, anchor: Anchor, start: int, end: int) -> None:
        """Copy text that has no directives to the output, expanding defined names."""
        text, base, output = anchor.source.text, anchor.offset, self.output
        if not self.definitions.keys().isdisjoint(_NAME.findall(text, start, end)):
            for found in self._defined_names(text, start, end):
                output.add(text[start : found.start()], (anchor, start - base))
                span = Span(anchor, found.start() - base, found.end() - base)
                value = self._expand(found[0], (), span)
                output.add(value, span)
                output.directives.expansions.append(Macro(span, found[0], value))
                start = found.end()
        output.add(text[start:end], (anchor, start - base))

    def _defined_names(self, text: str, start: int, end: int) -> Iterator[re.Match[str]]:
        matches = _NAME_OR_SKIPPED.finditer(text, start, end)
        return (found for found in matches if found[1] in self.definitions)

    def _expand(self, name: str, active: tuple[str, ...], use: Span) -> str:
        """The full expansion of a name. `active` has the names that are being expanded."""
        if name in active:
            return name
        if len(active) >= limits.DEFINE_DEPTH:
            self._overflow(use, f"definitions are nested more than {limits.DEFINE_DEPTH} deep")
        value = self.definitions[name]
        self._charge(len(value) + 16, use)
        pieces, start = [], 0
        for found in self._defined_names(value, 0, len(value)):
            pieces += [value[start : found.start()], self._expand(found[0], (*active, name), use)]
            start = found.end()
        return "".join(pieces) + value[start:]

    def _charge(self, size: int, span: Span) -> None:
        """Count added text against the size limit."""
        self.output.added += size
        if self.output.added > self._size_budget:
            megabytes = limits.SOURCE_SIZE >> 20
            self._overflow(span, f"`$define` and `$include` add over {megabytes} MB to this file")

    def _overflow(self, span: Span, message: str) -> None:
        self.output.problems.append(problem := Problem(span, "limit", message))
        self.output.directives.overflowed.append(problem)
        raise _LimitExceeded

    def _directive(self, anchor: Anchor, found: re.Match[str]) -> int:
        """Execute a directive, and return the offset at which to continue."""
        line = _line_span(anchor, found)
        name, rest = found[1], found[3]
        argument = line.part(len(line.text) - len(rest), len(line.text))
        comment = next((m for m in _NAME_OR_SKIPPED.finditer(rest) if m[0][0] == "#"), None)
        if comment:
            self.output.comments.append(argument.part(*comment.span()))
            rest = rest[: comment.start()]
        rest = rest.rstrip()
        self.output.directives.lines.append(line)
        if name in ("ifdef", "ifndef", "undef", "define"):
            words = [each for each in _NAME_OR_SKIPPED.finditer(rest) if each[1]]
            self.output.directives.mentions += [
                Identifier(argument.part(*word.span()), word[0])
                for word in words[name == "define" :]
            ]
        try:
            match name:
                case None:
                    self._line_comment(line, rest)
                case "ifdef" | "ifndef":
                    self._nest(line)
                    if (_only_name(name, rest) in self.definitions) != (name == "ifdef"):
                        return self._skip(anchor, found.end(), ("else", "endif"))
                case "else" | "endif":
                    if not self.depth:
                        raise _DirectiveError(
                            f"this `${name}` has no `$ifdef` or `$ifndef` before it"
                        )
                    self._end_branch(line, name, rest)
                    if name == "else":
                        return self._skip(anchor, found.end(), ("endif",))
                case "define":
                    self._define(argument, rest)
                case "undef":
                    self.definitions.pop(_only_name(name, rest), None)
                case "include":
                    self._read_included(argument.part(0, len(rest)), rest)
                case "line":
                    self._renumber(line, rest)
                case "error":
                    raise _DirectiveError(f"$error {rest}".strip())
                case _:
                    raise _DirectiveError(
                        f"`${name}` is not a preprocessor directive; "
                        "to start a line with a captured expression, write `$(…)`"
                    )
        except _DirectiveError as misuse:
            self._report(line, str(misuse))
        return found.end()

    def _report(self, span: Span, message: str) -> None:
        self.output.problems.append(Problem(span, "preprocessor", message))

    def _nest(self, opening: Span | None) -> None:
        """Open a conditional at `opening`, or close one if `opening` is None."""
        self.depth += 1 if opening else -1
        self.output.conditionals.append(opening)

    def _end_branch(self, line: Span, name: str, rest: str) -> None:
        if rest and not rest.startswith("#"):
            self._report(line, f"nothing but a comment may follow `${name}`")
        if name == "endif":
            self._nest(None)

    def _skip(self, anchor: Anchor, start: int, enders: tuple[str, ...]) -> int:
        """Skip a false branch as far as one of `enders`, and return the offset after that line."""
        text, nested = anchor.source.text, 0
        stop = resume = len(text)
        for found in _DIRECTIVE_LINE.finditer(text, start):
            name, line = found[1] or "line", _line_span(anchor, found)
            if name.startswith("if"):
                nested += 1
            elif name == "line":
                self._renumber_if_valid(line, found[3])
            elif nested:
                nested -= name == "endif"
            elif name in enders:
                self._end_branch(line, name, found[3].strip())
                self.output.directives.lines.append(line)
                stop, resume = found.span()
                break
        if start + 1 < stop:
            skipped = Span(anchor, start + 1 - anchor.offset, stop - anchor.offset)
            self.output.directives.skipped.append(skipped)
        return resume

    def _define(self, argument: Span, rest: str) -> None:
        if not (found := _NAME.match(rest)):
            raise _DirectiveError("`$define` needs a name")
        name, value = found[0], rest[found.end() :]
        if value.startswith("("):
            raise _DirectiveError("a definition has no parameters; put a space before `(`")
        value = value.strip()
        if re.search("[\"']", re.sub(_QUOTED, "", value)):
            raise _DirectiveError("a literal in this definition has no closing quote")
        if self.definitions.setdefault(name, value) != value:
            raise _DirectiveError(
                f"`{name}` is already defined with another value; `$undef` it first"
            )
        self.output.directives.definitions.append(Macro(argument.part(0, len(name)), name, value))

    def _line_comment(self, line: Span, rest: str) -> None:
        """A comment that starts with `#line` is a directive to icont."""
        if not self._renumber_if_valid(line, rest) and not line.text.startswith("#line "):
            raise _DirectiveError(
                "Icon reads `#line` at the start of a line as a directive; add a space"
            )

    def _renumber_if_valid(self, line: Span, rest: str) -> bool:
        if found := re.fullmatch(rf"(\d{{1,9}})\s*{_FILE_NAME}?{_REST}", rest, re.ASCII):
            self.output.renumberings.append((line, _file_name(found[2], found[3]), int(found[1])))
        return bool(found)

    def _renumber(self, line: Span, rest: str) -> None:
        if not self._renumber_if_valid(line, rest):
            raise _DirectiveError("`$line` takes a line number, and may then name a file")

    def _read_included(self, argument: Span, rest: str) -> None:
        found = re.fullmatch(_FILE_NAME, rest, re.ASCII)
        if not found or not (name := _file_name(found[1], found[2])):
            raise _DirectiveError("`$include` takes one file name, in double quotes")
        asker = self._files[-1] if len(self._files) > 1 else None
        answer = ask(self._include, name, self._files[-1])
        self.output.requests.append((name, asker, answer))
        if isinstance(answer, str):
            self.output.problems.append(Problem(argument, "unresolved-include", answer))
            return
        if any(file is answer or (file.path and file.path == answer.path) for file in self._files):
            raise _DirectiveError(f"`{name}` includes itself, directly or through other files")
        if len(self._files) > limits.INCLUDE_DEPTH:
            self._overflow(argument, f"includes are nested more than {limits.INCLUDE_DEPTH} deep")
        self._charge(len(answer.text) + 1024, argument)
        self.output.directives.inclusions.append(Inclusion(argument, answer))
        # Each file must close its own conditionals.
        outer = self.depth, self.output.conditionals
        self.depth, self.output.conditionals = 0, []
        try:
            self._read(Anchor(answer, 0), lambda _: len(answer.text))
            self.output.problems += unclosed_conditionals(self.output.conditionals)
        finally:
            self.depth, self.output.conditionals = outer


def ask(include: Includer, name: str, asker: Source) -> Source | str:
    """Resolve an `$include` in the file `asker`. Returns the source, or an error message."""
    try:
        return include(name, asker)
    except UnreadableSource as error:
        return str(error)


def unclosed_conditionals(conditionals: list[Span | None]) -> list[Problem]:
    opened: list[Span] = []
    for span in conditionals:
        if span:
            opened.append(span)
        else:
            opened.pop()
    return [Problem(span, "preprocessor", "this condition has no `$endif`") for span in opened]


def _line_span(anchor: Anchor, found: re.Match[str]) -> Span:
    start = found.end() - len(found[0].lstrip(" \t\f\v\r\ufeff"))
    return Span(anchor, start - anchor.offset, found.end() - anchor.offset)


def _only_name(directive: str, rest: str) -> str:
    if not _NAME.fullmatch(rest):
        raise _DirectiveError(f"`${directive}` takes exactly one name")
    return rest


def _file_name(quoted: str | None, bare: str | None) -> str | None:
    return re.sub(r"\\(.)", r"\1", quoted) if quoted else bare
