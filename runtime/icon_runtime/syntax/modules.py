"""Parses whole files incrementally: after an edit, only the changed chunks are parsed again.

A file is split into chunks at the lines that start procedures. A chunk's tree depends only on its
text, the preprocessor's state at its start, and the files that it includes.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain

from icon_runtime.syntax import limits, preprocessor, tree
from icon_runtime.syntax.files import UnreadableSource
from icon_runtime.syntax.lexer import lex
from icon_runtime.syntax.parser import Parser
from icon_runtime.syntax.preprocessor import PREDEFINED, Includer, Preprocessor, PreprocessorOutput
from icon_runtime.syntax.source import Anchor, Problem, Source

_PROCEDURE_LINE = re.compile(r"\n(?=[ \t]*procedure[ \t])")
_MAX_PROBLEMS = 100

_PreprocessorState = tuple[frozenset[tuple[str, str]], int]
"""The preprocessor's definitions, and the number of open conditionals."""


@dataclass(eq=False)
class _Chunk:
    text: str
    anchor: Anchor
    output: PreprocessorOutput
    declarations: list[tree.Declaration]
    state_after: _PreprocessorState
    last: bool
    """Whether the chunk ran to the end of the file, possibly inside a false `$ifdef`."""


def no_includes(name: str, _: Source) -> Source:
    raise UnreadableSource(f"cannot include `{name}` here")


class ModuleParser:
    """Parses successive versions of one file. Each result reuses nodes of the previous one."""

    def __init__(self, definitions: Mapping[str, str] = PREDEFINED) -> None:
        self._first_state: _PreprocessorState = frozenset(definitions.items()), 0
        self._chunks: dict[tuple[str, _PreprocessorState], list[_Chunk]] = {}
        self.module: tree.Module | None = None
        self._including: list[_Chunk] = []

    def parse(self, source: Source, include: Includer = no_includes) -> tree.Module:
        if (
            self.module
            and self.module.source is source
            and all(_includes_unchanged(chunk, source, include) for chunk in self._including)
        ):
            return self.module
        if len(source.text) > limits.SOURCE_SIZE + 1:
            message = f"this file is over {limits.SOURCE_SIZE >> 20} MB"
            return tree.Module(source, (), (), (Problem(source.span(0, 0), "limit", message),))
        if self.module and self.module.source.encoding != source.encoding:
            # The same text then gives other literals.
            self._chunks = {}
        chunks = self._parse_chunks(source, include)
        self._including = [chunk for chunk in chunks if chunk.output.requests]
        self.module = _join(source, chunks)
        return self.module

    def _parse_chunks(self, source: Source, include: Includer) -> list[_Chunk]:
        """Split a source into parsed chunks, reusing the previous version's where possible."""
        text = source.text
        stops = _chunk_boundaries(text)
        old, self._chunks = self._chunks, {}
        chunks = []
        position, state, allowance = 0, self._first_state, limits.SOURCE_SIZE

        def next_stop(offset: int) -> int:
            return stops[min(bisect_right(stops, offset), len(stops) - 1)]

        while position < len(text):
            key = text[position : next_stop(position)], state
            chunk = old[key].pop(0) if old.get(key) else None
            if (
                chunk
                and text.startswith(chunk.text, position)
                and next_stop(end := position + len(chunk.text) - 1) == end + 1
                and (not chunk.last or end + 1 == len(text))
                and _includes_unchanged(chunk, source, include)
            ):
                chunk.anchor.source, chunk.anchor.offset = source, position
            else:
                definitions = dict(state[0])
                reader = Preprocessor(definitions, state[1], include, allowance)
                anchor = Anchor(source, position)
                end = reader.read(anchor, next_stop)
                unchanged = reader.definitions == definitions
                after = state[0] if unchanged else frozenset(reader.definitions.items())
                declarations = _parse_output(reader.output)
                chunk = _Chunk(
                    text[position:end],
                    anchor,
                    reader.output,
                    declarations,
                    (after, reader.depth),
                    end == len(text),
                )
            self._chunks.setdefault(key, []).append(chunk)
            chunks.append(chunk)
            position += len(chunk.text)
            state = chunk.state_after
            allowance -= chunk.output.added
        return chunks


def parse_module(source: Source, include: Includer = no_includes) -> tree.Module:
    return ModuleParser().parse(source, include)


def _chunk_boundaries(text: str) -> list[int]:
    """The offsets at which a chunk may end: each line that starts a procedure, and the end."""
    stops = []
    for found in _PROCEDURE_LINE.finditer(text):
        last = found.start()
        while last > 0 and text[last].isspace():
            last -= 1
        # After one of these characters, the line may be the continuation of a literal.
        if text[last] not in "_\\^":
            stops.append(found.end())
    return [*stops, len(text)]


def _includes_unchanged(chunk: _Chunk, source: Source, include: Includer) -> bool:
    """Whether each `$include` in a chunk still resolves to the same source, or error."""
    return all(
        preprocessor.ask(include, name, asker or source) == answer
        for name, asker, answer in chunk.output.requests
    )


def _parse_output(output: PreprocessorOutput) -> list[tree.Declaration]:
    lexed = lex(*output.take_text())
    output.comments += lexed.comments
    output.comments.sort(key=lambda span: span.start)
    output.problems += lexed.problems
    return list(Parser(output.problems).declarations(lexed.tokens))


def _join(source: Source, chunks: list[_Chunk]) -> tree.Module:
    directives = tree.Directives()
    problems: list[Problem] = []
    conditionals = []
    source.renumberings.clear()
    for chunk in chunks:
        output = chunk.output
        problems += output.problems
        if output.directives.lines or output.directives.expansions or output.directives.overflowed:
            directives.extend(output.directives)
            conditionals += output.conditionals
            for line, name, number in output.renumberings:
                line.source.renumberings[line.start] = name, number
    problems += preprocessor.unclosed_conditionals(conditionals)
    return tree.Module(
        source,
        tuple(chain.from_iterable(chunk.declarations for chunk in chunks)),
        tuple(chain.from_iterable(chunk.output.comments for chunk in chunks)),
        # If the preprocessor stopped at a limit, other problems may follow from that alone.
        tuple(directives.overflowed) or _problems_to_report(source, problems),
        directives,
    )


def _problems_to_report(source: Source, problems: list[Problem]) -> tuple[Problem, ...]:
    """The problems to show. Unicon source or a binary file gets only one."""
    if not problems:
        return ()
    if unicon := [problem for problem in problems if problem.code == "unicon"]:
        return (unicon[0],)
    if (zero := source.text.find("\0")) >= 0:
        message = "this is not a text file; if it is UTF-16, save it with a byte-order mark"
        return (Problem(source.span(zero, zero + 1), "syntax", message),)
    problems.sort(key=lambda problem: (problem.span.source is source, problem.span.start))
    return tuple(problems[:_MAX_PROBLEMS])
