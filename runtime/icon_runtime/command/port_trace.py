"""`icon-run --ports`: traces the start, results, resumptions and failure of expressions.

This is the "evaluation sandwich" of The Icon Analyst 6, applied to every expression.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from itertools import islice

from icon_runtime.execution.loading import LoadedProgram
from icon_runtime.inspection.narration import describe, is_redundant
from icon_runtime.machine.code import Port, Site
from icon_runtime.machine.host.requests import from_os
from icon_runtime.machine.reporting.frames import Frame, stack
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import Value
from icon_runtime.program.model import Program
from icon_runtime.syntax import tree

DEEPEST = 40
"""The most levels of indentation in the trace."""
_WITHOUT_PORTS = (tree.Compound, tree.Parentheses, tree.CaseClause)


class BadSelection(Exception):
    """The message says what is wrong with the value of `--ports`."""


def _site_filter(text: str, program: Program) -> Callable[[Site], bool]:
    """A predicate on sites for one item of `--ports`: a procedure name, or `[file:]line[-line]`."""
    if found := re.fullmatch(r"(?:(.+):)?(\d{1,9})(?:-(\d{1,9}))?", text, re.ASCII):
        file = found[1] or program.main_module.source.name
        lines = range(int(found[2]), int(found[3] or found[2]) + 1)
        return lambda site: file in (site.file, os.path.basename(site.file)) and site.line in lines
    if text not in program.procedures:
        raise BadSelection(f"`{text}` is neither a procedure of the program nor lines, as in 3-9")
    return lambda site: site.routine is not None and site.routine.name == text


class PortTrace:
    """Writes a line to standard error at each selected port. An empty selection means all."""

    def __init__(self, loaded: LoadedProgram, program: Program, selection: str) -> None:
        self._sites = loaded.sites
        self._previous: Site | None = None
        self._depths: dict[tree.Node, int] = {}
        self._traced: set[tree.Node] = set()
        ports = [site for site in loaded.sites.values() if site.port]
        for text in selection.split(",") if selection else [""]:
            chosen = list(filter(_site_filter(text, program), ports)) if selection else ports
            if selection and not chosen:
                raise BadSelection(f"the program never reaches any code in `{text}`")
            self._traced.update(site.node for site in chosen)
            loaded.namespace.update(dict.fromkeys((site.flag for site in chosen), True))
        for scope in program.procedures.values():
            self._record_depths(scope.procedure, 0)
        loaded.namespace["port"] = self._port

    def _record_depths(self, node: tree.Node, depth: int) -> None:
        """Record how many traced expressions enclose each node within its own frame."""
        self._depths[node] = depth
        depth += node in self._traced and not isinstance(node, _WITHOUT_PORTS)
        for child in tree.children(node):
            self._record_depths(child, 0 if isinstance(node, tree.Create | tree.Capture) else depth)

    def _callers(self) -> Iterator[Frame]:
        """The calls below the running one, continuing through the activating co-expressions."""
        yield from islice(stack(), 1, None)
        seen, waiting = {M.current}, M.current
        while waiting is not M.main and (waiting := waiting.source) not in seen and waiting.worker:
            seen.add(waiting)
            yield from stack(waiting.worker.gr_frame)

    def _port(self, number: int, value: Value) -> None:
        site = self._sites[number]
        previous, self._previous = self._previous, site
        if site.node not in self._traced or is_redundant(site, previous):
            return
        nodes = (frame.site.node for frame in islice(self._callers(), DEEPEST))
        depth = sum(self._depths[node] + 1 for node in nodes if node in self._traced)
        if site.port not in (Port.PRODUCE, Port.EXHAUSTED):
            depth += self._depths[site.node]
        where = f"{os.path.basename(site.file)}:{site.line:<4}"
        text = f"{where} {'| ' * min(depth, DEEPEST)}{describe(site, value)}\n"
        M.host.write(2, from_os(text))
