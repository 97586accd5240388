"""A program whose procedures are compiled with ports on demand, and an index of the ports."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence, Set
from functools import cached_property
from pathlib import Path

from icon_runtime.analysis.queries import analyze_quickly
from icon_runtime.compiler.on_demand import CompiledSoFar, ProcedureCompiler
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.machine.code import CompiledUnit, Port, Site
from icon_runtime.program.loader import real_path
from icon_runtime.program.model import Program, Scope
from icon_runtime.program.origins import Origins
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Source, Span
from icon_runtime.ucode import DecompiledSource

WAITING_SITE = 0
"""The site number of a pseudo-port that comes just before a host call that may block."""

# These stand for many flags, including those of procedures that are compiled later.
EVERY_PORT = "every port"
SOURCE_PORTS = "every port outside decompiled ucode"
SLOW_PATHS = "every slow path"
"""It turns off all the fast paths, so that no inferred type is trusted."""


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


def _has_source(scope: Scope) -> bool:
    return not isinstance(scope.procedure.span.source, DecompiledSource)


class CompiledProcedure:
    """The code of one procedure, its ports, and their flags."""

    def __init__(self, unit: CompiledUnit, has_source: bool) -> None:
        self.unit = unit
        self.ports = [n for n, site in enumerate(unit.sites, unit.first_site) if site.port]
        self.line_flags = frozenset(site.flag for site in unit.sites) - {""}
        self._has_source = has_source
        self._slow_paths: set[str] = set()
        self._slow_paths_of: dict[str, list[str]] = defaultdict(list)
        """By a line's flag or a write key, the slow paths that have such a port."""
        self._triggers: list[tuple[str, frozenset[str], frozenset[str]]] = []
        """Each trigger's flag, its write keys for the inferred types, and those for any types."""
        for key, recipe in unit.links.items():
            if recipe[0] == "fast path":
                self._slow_paths.add(key)
                for flag in recipe[1]:
                    self._slow_paths_of[flag].append(key)
            elif recipe[0] == "writes":
                self._triggers.append((key, recipe[1], recipe[2]))

    def flags_for(self, wanted: Set[str]) -> Set[str]:
        """The Python globals to turn on for some observers' flags and write keys."""
        trusts_types = SLOW_PATHS not in wanted
        triggers = {
            flag
            for flag, likely, possible in self._triggers
            if not wanted.isdisjoint(likely if trusts_types else possible)
        }
        if EVERY_PORT in wanted or (SOURCE_PORTS in wanted and self._has_source):
            return triggers.union(self.line_flags, self._slow_paths)
        triggers |= self.line_flags & wanted
        if not trusts_types:
            return triggers | self._slow_paths
        paths = self._slow_paths_of
        return triggers.union(*(paths[each] for each in paths.keys() & wanted))


class DebugBuild:
    """The compiled program, which every run shares. `name` and `arguments` are for `main`.

    A procedure is compiled when a run first calls it, or when its ports are first asked for.
    """

    flags = frozenset({EVERY_PORT})
    source_flags = frozenset({SOURCE_PORTS})

    def __init__(
        self,
        program: Program,
        name: str,
        arguments: Sequence[str],
        tracing: bool,
        earlier: CompiledSoFar | None = None,
    ) -> None:
        self.program = program
        self.name = name
        self.arguments = arguments
        options = CompileOptions(
            ports=True, ticks=True, fast_paths=True, writes=True, tracing=tracing
        )
        self._analysis = analyze_quickly(program)
        self._compiler = ProcedureCompiler(program, options, self._analysis, earlier)
        self.so_far = self._compiler.so_far
        """What a later launch of the same program can take as `earlier`."""
        self.skeleton = self._compiler.skeleton
        self.linked = self._compiler.scopes
        """The procedures that something can call. The others are never compiled."""
        self.has_source = any(map(_has_source, self.linked.values()))
        """Whether any procedure is outside decompiled ucode."""
        self.compiled: dict[str, CompiledProcedure] = {}
        self.sites = {WAITING_SITE: Site("", 0, None)}
        """The sites of the procedures that have been compiled, by number."""
        self.origins = Origins()
        self._by_line: dict[str, dict[Path, dict[int, list[int]]]] = {}
        self._real_paths: dict[Source, Path | None] = {}
        used = self._compiler.assumptions.features
        self.ignored_keywords = {
            "error": not used.errors_as_failure,
            "trace": not (tracing or used.tracing),
        }
        """For `&error` and `&trace`, whether the code was compiled to ignore the keyword."""

    def procedure(self, name: str) -> CompiledProcedure:
        if name not in self.compiled:
            unit = self._compiler.compile(name)
            self.sites.update(enumerate(unit.sites, unit.first_site))
            self.compiled[name] = CompiledProcedure(unit, _has_source(self.linked[name]))
        return self.compiled[name]

    def ports_in(self, may_have: Callable[[Scope, tree.Node], bool]) -> list[int]:
        """The ports of each procedure that has a node for which `may_have` is true."""
        names = (
            name
            for name, scope in self.linked.items()
            if any(may_have(scope, node) for node in tree.walk(scope.procedure))
        )
        return [number for name in names for number in self.procedure(name).ports]

    def calls_directly(self, scope: Scope, call: tree.Call) -> bool:
        """Whether a call is compiled for one callee."""
        return self._compiler.assumptions.fixed_callee(call.callee, scope) is not None

    def keeps_first_value(self, name: str) -> bool:
        """Whether the program never assigns to the name of a built-in function."""
        symbol = self.program.globals.get(name)
        return symbol is None or self._analysis.is_constant(symbol)

    def flags_of(self, numbers: Iterable[int]) -> frozenset[str]:
        """The flags that turn these ports on, with others on their lines."""
        return frozenset(self.sites[number].flag for number in numbers) - {""}

    def flags_in(self, procedures: Iterable[str]) -> frozenset[str]:
        """The flags of every line in these procedures."""
        names = self.linked.keys() & procedures
        return frozenset().union(*(self.procedure(name).line_flags for name in names))

    # Ports by line. Code that follows `#line` is in both its own file and the file named.

    def _places(self, span: Span) -> Iterable[tuple[Path, int]]:
        """The real path and the line at which a span starts."""
        original = self.origins.of(span)
        for each in (span,) if original is span else (span, original):
            if (source := each.source) not in self._real_paths:
                self._real_paths[source] = source.path and real_path(source.path)
            if path := self._real_paths[source]:
                yield path, each.line

    @cached_property
    def _extents(self) -> dict[Path, dict[str, range]]:
        """For each file, the procedures with text in it, and the lines that each covers."""
        found: dict[Path, dict[str, range]] = defaultdict(dict)
        for name, scope in self.linked.items():
            procedure, module = scope.procedure, scope.module
            spans = [procedure.name.span, procedure.end]
            if module.directives.inclusions or module.source.renumberings:
                spans += (node.span for node in tree.walk(procedure))
            for path, line in (place for span in spans for place in self._places(span)):
                known = found[path].get(name) or range(line, line + 1)
                found[path][name] = range(min(known.start, line), max(known.stop, line + 1))
        return found

    def extents(self, path: Path) -> dict[str, range]:
        """The procedures that may have ports in a file, each with the lines that may have them."""
        return self._extents.get(real_path(path), {})

    def by_line(self, path: Path, lines: range) -> dict[int, list[int]]:
        """For some lines of a file, the ports of the expressions that start on each."""
        found: dict[int, list[int]] = {}
        for name, extent in self.extents(path).items():
            if extent.start < lines.stop and lines.start < extent.stop:
                for line, numbers in self._index(name).get(real_path(path), {}).items():
                    if line in lines:
                        found.setdefault(line, []).extend(numbers)
        return found

    def _index(self, name: str) -> dict[Path, dict[int, list[int]]]:
        if name not in self._by_line:
            index: dict[Path, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
            for number in self.procedure(name).ports:
                for path, line in self._places(span_of(self.sites[number])):
                    index[path][line].append(number)
            self._by_line[name] = index
        return self._by_line[name]

    def sources(self) -> list[Source]:
        """The program's files, and those that their `#line` directives name."""
        own = self.program.sources()
        return [*own, *dict.fromkeys(f for each in own for f in self.origins.files_of(each))]
