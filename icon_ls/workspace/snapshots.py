"""One file as the main module of a program, with what is known of that program."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from icon_ls.rules import Diagnostic, diagnose
from icon_ls.rules import settings as project
from icon_ls.workspace.options import Options
from icon_runtime.analysis import Analysis, analyze
from icon_runtime.program.loader import Loader, SearchPath
from icon_runtime.program.model import Program
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Source


@dataclass(eq=False)
class Snapshot:
    program: Program
    settings: project.Settings
    search: SearchPath
    options: Options
    _diagnostics: list[Diagnostic] | None = None

    @property
    def module(self) -> tree.Module:
        return self.program.modules[0]

    @property
    def source(self) -> Source:
        return self.module.source

    @cached_property
    def analysis(self) -> Analysis:
        return analyze(self.program)

    def diagnostics(self, checkpoint: Callable[[], None] = lambda: None) -> list[Diagnostic]:
        if self._diagnostics is None:
            self._diagnostics = diagnose(self.analysis, self.settings, checkpoint)
        return self._diagnostics


def configure(
    path: Path | None, options: Options, cwd: Path | None
) -> tuple[project.Settings, SearchPath]:
    settings = project.load(path)
    strict, disabled = settings.strict or options.strict, settings.disabled | options.disabled
    settings = replace(settings, strict=strict, disabled=disabled)
    return settings, SearchPath.from_environment(None, cwd, (*settings.ipath, *options.ipath))


def take_snapshot(
    loader: Loader,
    source: Source,
    options: Options,
    cwd: Path | None = None,
    previous: Snapshot | None = None,
) -> Snapshot:
    """The result is `previous` if nothing that it depends on has changed."""
    settings, loader.search = configure(source.path, options, cwd)
    program = loader.load(source, previous.program if previous else None)
    if (
        previous
        and previous.program is program
        and (previous.settings, previous.options) == (settings, options)
    ):
        return previous
    return Snapshot(program, settings, loader.search, options)
