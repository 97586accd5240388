"""The description of one program, and loading the program that it describes."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from icon_runtime import ucode
from icon_runtime.program.loader import Loader, SearchPath, UnreadableSource
from icon_runtime.program.model import LinkOptions, Program
from icon_runtime.project.inference import Ambiguity
from icon_runtime.project.listings import Basis
from icon_runtime.project.manifest import FILE_NAME
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Problem, Source, Span


class Missing(NamedTuple):
    path: Path
    made_at: Span | None
    """The build command that would generate the file, if there is one."""


@dataclass(frozen=True)
class ProgramSpec:
    """Which files make up one program, and the evidence for that. `load` turns it into a `Program`.

    For example, the makefile line `icont -o shop main.icn cart.icn` gives a spec with the name
    "shop", the basis "build", those two `files`, and main.icn as its `entry`. If cart.icn links
    `strings`, then strings.icn is in `modules` but not in `files`.
    """

    name: str
    basis: Basis
    files: tuple[Path, ...]
    """The modules that icont's command line would name, in order, less any that are missing."""
    entry: Path
    """The file that represents the program: the one of `files` with `main`, or else the first."""
    search: SearchPath
    modules: tuple[Path, ...] = ()
    """`files`, followed by everything that they link."""
    members: tuple[Path, ...] = ()
    """The modules, the files that they include, and those from which they were generated."""
    place: Span | None = None
    """The line of the manifest or build file that lists the program."""
    invocable: bool = False
    missing: tuple[Missing, ...] = ()
    unresolved: bool = False
    """Whether one of its links finds nothing."""
    ambiguity: Ambiguity | None = None
    doubt: str = ""
    """Why the program may have more files than are known, other than `missing` or `ambiguity`."""
    nearby: frozenset[str] = field(default=frozenset(), repr=False)
    """See `LinkOptions`."""

    @property
    def is_known(self) -> bool:
        return not (self.missing or self.ambiguity or self.doubt)

    def evidence(self, base: Path) -> str:
        """A phrase that says how the program was discovered."""
        if self.place and self.place.source.path:
            return f"line {self.place.line} of {display_path(self.place.source.path, base)}"
        if self.basis == "inferred":
            return "the names that it leaves undefined"
        return "its links" if len(self.modules) > 1 else "its main procedure"

    def gaps(self, base: Path) -> list[str]:
        """Messages that say why the program's files are not fully known."""
        reasons = [_missing_text(self, base)] if self.missing else []
        reasons += [_ambiguity_text(self.ambiguity, base)] if self.ambiguity else []
        return reasons + [self.doubt] * bool(self.doubt)


def display_path(path: Path, base: Path) -> str:
    """A path for a message: relative to `base`, if it is under `base`."""
    return str(path.relative_to(base) if path.is_relative_to(base) else path)


def _series(paths: list[Path] | tuple[Path, ...], base: Path) -> str:
    names = [f"`{display_path(each, base)}`" for each in paths[:8]]
    *most, last = [*names, "others"] if len(paths) > 8 else names
    return f"{', '.join(most)} and {last}" if most else last


def _missing_text(spec: ProgramSpec, base: Path) -> str:
    names = _series([each.path for each in spec.missing], base)
    one = len(spec.missing) == 1
    made_at = all(each.made_at for each in spec.missing) and spec.missing[0].made_at
    if made_at:
        maker = f"line {made_at.line} of {made_at.source.name}"
        state = f"{'has' if one else 'have'} not been generated yet (see {maker}); run the build"
    else:
        state = f"{'does' if one else 'do'} not exist"
    return f"the program `{spec.name}` needs {names}, which {state}"


def _ambiguity_text(ambiguity: Ambiguity, base: Path) -> str:
    return (
        f"`{ambiguity.name}` is declared in {_series(ambiguity.candidates, base)}, and nothing "
        f"says which of them is in this program; list its files under [programs] in {FILE_NAME}"
    )


def load(
    spec: ProgramSpec, loader: Loader, previous: Program | None = None, entry: Source | None = None
) -> Program:
    """Link the program. Raises `UnreadableSource` if the entry file cannot be read.

    `entry` is that file's text, if the caller has already read it.
    """
    loader.search = spec.search
    entry = entry or loader.source(spec.entry)
    place, base = spec.place or entry.span(0, 0), spec.entry.parent
    sources, problems = [], []
    for path in spec.files:
        try:
            sources.append(entry if path == spec.entry else loader.source(path))
        except UnreadableSource as error:
            code = "bad-ucode" if isinstance(error, ucode.DamagedUcode) else "missing-file"
            problems.append(Problem(place, code, str(error)))
    if spec.missing:
        code = "not-generated" if all(each.made_at for each in spec.missing) else "missing-file"
        folder = place.source.path.parent if place.source.path else base
        problems.append(Problem(place, code, _missing_text(spec, folder)))
    if spec.ambiguity:
        use = _first_use(spec.ambiguity.name, loader.module(entry)) or place
        problems.append(Problem(use, "ambiguous-program", _ambiguity_text(spec.ambiguity, base)))
    options = LinkOptions(spec.invocable, tuple(problems), bool(spec.doubt), spec.nearby)
    return loader.link(sources, options, previous)


def _first_use(name: str, module: tree.Module) -> Span | None:
    """The first use of a name in a module, or else the name of the module's `main`."""
    procedures = [each for each in module.declarations if isinstance(each, tree.Procedure)]
    for node in (node for each in procedures if name in each.uses for node in tree.walk(each)):
        if isinstance(node, tree.Name) and node.name == name:
            return node.span
    return next((each.name.span for each in procedures if each.name.name == "main"), None)


def with_modules(search: SearchPath, paths: tuple[Path, ...]) -> SearchPath:
    """A search path on which `link` resolves to these files, as icont uses ucode just made."""
    chosen = {os.path.splitext(path.name)[0]: path for path in paths}
    return replace(search, chosen=tuple((dict(search.chosen) | chosen).items()))
