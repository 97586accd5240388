"""Runs Icon code with every port open, and compares what happens with what the analysis claims.

The code is compiled without the analysis, so a wrong claim cannot hide itself.
"""

import io
import sys
from collections import Counter
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from math import inf

from analysis.contents import allows_path, paths_in
from icon_runtime.analysis import analyze
from icon_runtime.analysis.domain.typesets import PROCEDURE
from icon_runtime.analysis.inference import infer
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.compiler.pipeline import translate
from icon_runtime.compiler.units import compile_unit
from icon_runtime.execution.loading import LoadedProgram
from icon_runtime.execution.running import conclude, run_main
from icon_runtime.inspection.snippets import OverBudget, budget
from icon_runtime.machine.code import Port
from icon_runtime.machine.host.system import SystemHost
from icon_runtime.machine.reporting.frames import procedure_frame
from icon_runtime.machine.state import M, fresh_machine
from icon_runtime.machine.values.core import RecordValue, type_name
from icon_runtime.program.reachability import linked_globals
from icon_runtime.syntax import tree
from icon_runtime.system.stack import deep


@dataclass
class Seen:
    """What all the evaluations of one expression did."""

    most: int = 0
    least: int | None = None
    """The fewest results before a failure, if it ever failed."""
    types: set = field(default_factory=set)
    paths: set = field(default_factory=set, repr=False)
    """The `paths_in` its results."""


class ShapeObserver:
    def __init__(self, program):
        self.program = program
        self.seen = {}
        self.evaluations = 0
        self._sampled = Counter()
        self.output = None
        """What the last run wrote, if it came to an end with no error."""
        options = CompileOptions(ports=True, leaves=True, ticks=True, checks_sizes=True)
        self._unit = compile_unit(program, linked_globals(program), options)

    def _port(self, number, value):
        site = self._sites[number]
        port = site.port
        if port not in (Port.START, Port.RESULT, Port.FAIL):
            return
        key = site.node, id(procedure_frame(sys._getframe(1)))
        if port is Port.START:
            self._counts[key] = 0
            self.evaluations += 1
            self.seen.setdefault(site.node, Seen())
            return
        seen = self.seen[site.node]
        if port is Port.RESULT:
            self._counts[key] += 1
            seen.most = max(seen.most, self._counts[key])
            seen.types.add("record" if isinstance(value, RecordValue) else type_name(value))
            if self._sampled[site.node] < 40:
                self._sampled[site.node] += 1
                seen.paths.update(paths_in(value))
        elif seen.least is None or self._counts[key] < seen.least:
            seen.least = self._counts[key]

    @contextmanager
    def _machine(self, stdin, cwd):
        self._stdout = io.BytesIO()
        host = SystemHost(io.BytesIO(stdin.encode()), self._stdout, io.BytesIO(), cwd=cwd, env={})
        with fresh_machine(host):
            M.largest = 1 << 16
            image = LoadedProgram()
            image.load(self._unit)
            image.namespace.update({site.flag: True for site in image.sites.values() if site.flag})
            image.namespace["port"] = self._port
            self._sites, self._counts = image.sites, {}
            try:
                yield image
            finally:
                M.scheduler.close()

    def run(self, runs, stdin="", ticks=20_000, cwd=None):
        """Call `main` with each list of arguments, each time for at most so many ticks."""
        with self._machine(stdin, cwd) as image:
            for arguments in runs:
                with suppress(OverBudget), budget(image, ticks, inf):
                    ending = run_main("program", [str(each) for each in arguments])
                    M.host.flush(1)
                    self.output = None if ending.error else self._stdout.getvalue()

    def violations(self):
        """Each claim that a run has disproved, of the editor's analysis or of the compiler's."""
        found = []
        for whole_program in (False, True):
            analysis = analyze(self.program, whole_program=whole_program)
            for node, seen in self.seen.items():
                if not isinstance(node, tree.Expr):
                    continue
                shape = analysis.shape(node)
                if not analysis.reachable(node) or not allows(shape, seen):
                    span = node.span
                    claim = shape if analysis.reachable(node) else "unreachable"
                    place = f"{span.source.name}:{span.line}:{span.column}"
                    found.append(f"{place} {span.text!r}: {seen} but {claim} ({whole_program=})")
        return found + self._wrong_contents()

    def _wrong_contents(self):
        types = infer(self.program)
        return [
            f"{node.span.source.name}:{node.span.line} {node.span.text!r} has {path}"
            for scope in types.called()
            for node, result in types.facts(scope).results.items()
            if node in self.seen and not is_constant_callee(result)
            for path in self.seen[node].paths
            if not allows_path(types, result.full_types, path)
        ]


def is_constant_callee(result):
    """The name in a direct call is given no site."""
    return result.full_types == PROCEDURE


def trusting_output(program):
    """What a program writes when it is compiled as usual, without the checks that seem needless."""

    def work():
        stdout = io.BytesIO()
        with fresh_machine(SystemHost(io.BytesIO(), stdout, stdout)):
            LoadedProgram().load(translate(program, CompileOptions()))
            try:
                conclude(run_main("program", []))
                return stdout.getvalue()
            finally:
                M.scheduler.close()

    return deep(work)


def allows(shape, seen):
    if shape.most is not None and seen.most > shape.most:
        return False
    if seen.least is not None and not (shape.ends and seen.least >= shape.least):
        return False
    return seen.types <= shape.types


def observe(program, *runs, **options):
    """Gives the observer and its violations. A program with several runs must have no globals."""

    def work():
        assert not program.problems, program.problems[0]
        observer = ShapeObserver(program)
        observer.run(runs or [()], **options)
        return observer, observer.violations()

    return deep(work)
