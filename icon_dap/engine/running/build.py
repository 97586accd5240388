"""A program compiled with ports, and an index of where they are."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from icon_runtime.analysis.effects.features import features
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.compiler.pipeline import translate
from icon_runtime.machine.code import Port, Site
from icon_runtime.program.loader import real_path
from icon_runtime.program.model import Program
from icon_runtime.program.origins import Origins
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Source, Span
from icon_runtime.ucode import DecompiledSource

WAITING_SITE = 0
"""The site number of a pseudo-port that comes just before a host call that may block."""


def span_of(site: Site) -> Span:
    """The text to show for a site that has a node."""
    node = site.node
    if isinstance(node, tree.Procedure):
        return node.end if site.port is Port.FAILED else node.name.span
    span: Span = node.span
    return span


def is_ucode(site: Site) -> bool:
    """Whether the site is in decompiled ucode, which steps and filters skip."""
    return isinstance(site.node.span.source, DecompiledSource)


def begins_line(site: Site) -> bool:
    """Whether a line breakpoint, or a step by line, stops here."""
    return (
        (site.port is Port.START and site.starts_line)
        or site.port is Port.AGAIN
        or (site.port is Port.FAILED and isinstance(site.node, tree.Procedure))
    )


class DebugBuild:
    """The compiled program, which every run shares. `name` and `arguments` are for `main`."""

    def __init__(
        self, program: Program, name: str, arguments: Sequence[str], tracing: bool
    ) -> None:
        self.program = program
        self.name = name
        self.arguments = arguments
        self.unit = translate(
            program, CompileOptions(ports=True, ticks=True, fast_paths=True, tracing=tracing)
        )
        slow_paths = {
            key: recipe[1] for key, recipe in self.unit.links.items() if recipe[0] == "fast path"
        }
        self.slow_path_flags = frozenset(slow_paths)
        """The flags that turn off the fast paths. With all on, no inferred type is trusted."""
        self._slow_paths_of_line: dict[str, list[str]] = defaultdict(list)
        for slow_path, flags in slow_paths.items():
            for flag in flags:
                self._slow_paths_of_line[flag].append(slow_path)
        self.sites = [Site("", 0, None), *self.unit.sites]
        """Every site, by number. The first is a placeholder for `WAITING_SITE`."""
        self.ports = [number for number, site in enumerate(self.sites) if site.port]
        self.flags = self.flags_of(self.ports)
        """The flags that turn on every port."""
        self.origins = Origins()
        self.by_procedure: dict[str, list[int]] = defaultdict(list)
        """The ports of each procedure. One that nothing can call is not compiled, and is absent."""
        by_source: dict[Source, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for number in self.ports:
            site = self.sites[number]
            assert site.routine
            self.by_procedure[site.routine.name].append(number)
            span = span_of(site)
            by_source[span.source][span.line].append(number)
            if (original := self.origins.of(span)) is not span:
                by_source[original.source][original.line].append(number)
        self.by_line: dict[Path, dict[int, list[int]]] = {}
        """For each file's real path, the ports of the expressions that start on each line.

        Code that follows `#line` is listed under both its own file and the file named.
        """
        for source, lines in by_source.items():
            if source.path:
                known = self.by_line.setdefault(real_path(source.path), {})
                for line, numbers in lines.items():
                    known.setdefault(line, []).extend(numbers)
        self.source_flags = self.flags_of(n for n in self.ports if not is_ucode(self.sites[n]))
        """The flags that turn on every port outside decompiled ucode."""
        self._procedure_flags = {name: self.flags_of(n) for name, n in self.by_procedure.items()}
        used = features((program.procedures[name] for name in self.by_procedure), None)
        self.ignored_keywords = {
            "error": not used.errors_as_failure,
            "trace": not (tracing or used.tracing),
        }
        """For `&error` and `&trace`, whether the code was compiled to ignore the keyword."""

    def flags_of(self, numbers: Iterable[int]) -> frozenset[str]:
        """The flags that turn on these ports: their lines' flags, and their slow paths'."""
        lines = frozenset(self.sites[number].flag for number in numbers) - {""}
        return lines.union(*(self._slow_paths_of_line.get(line, ()) for line in lines))

    def flags_in(self, procedures: Iterable[str]) -> frozenset[str]:
        """The flags that turn on every port in these procedures."""
        known = self._procedure_flags
        return frozenset().union(*(known[name] for name in set(procedures) if name in known))

    def sources(self) -> list[Source]:
        """The program's files, and those that their `#line` directives name."""
        own = self.program.sources()
        return [*own, *dict.fromkeys(f for each in own for f in self.origins.files_of(each))]
