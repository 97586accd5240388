"""Outlines: what a file declares, links and includes, found by a scan much faster than a parse."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from weakref import WeakKeyDictionary

from icon_runtime import ucode
from icon_runtime.analysis.effects.summary import effects_in_tree
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.program.linker import linked_names
from icon_runtime.program.loader import Loader
from icon_runtime.program.origins import original_path
from icon_runtime.program.scopes import declared_names
from icon_runtime.syntax import limits, literals, tree
from icon_runtime.syntax.preprocessor import PREDEFINED, Preprocessor
from icon_runtime.syntax.source import Anchor, Source

_STRING = r'"(?:[^"\\\n_]+|_\s*\n|_|\\.)*+"'
_SKIPPED = rf"""\#.*|{_STRING}|'(?:[^'\\\n]+|\\.)*+'"""
_GAP = r"(?:\s+|\#.*)*+"
_ITEM = rf"(?:\w+|{_STRING})"
_LIST = rf"{_ITEM}(?:{_GAP},{_GAP}{_ITEM})*+"
_DECLARATION = re.compile(
    rf"{_SKIPPED}|\b(?:procedure\b{_GAP}(?P<procedure>\w+)"
    rf"|record\b{_GAP}(?P<record>\w+){_GAP}\({_GAP}(?P<fields>{_LIST})?"
    rf"|global\b{_GAP}(?P<global>{_LIST})|link\b{_GAP}(?P<link>{_LIST}))",
    re.ASCII,
)
_WORD = re.compile(rf"{_SKIPPED}|(\w+)", re.ASCII)
_LISTED = re.compile(rf"\#.*|({_ITEM})", re.ASCII)
_NEEDS_PREPROCESSOR = re.compile(r"\$[ \t]*(?:if|include|line)|#line")


@dataclass(eq=False)
class Outline:
    sources: tuple[Source, ...]
    """The file, then those that it includes. For ucode there are none."""
    routines: frozenset[str]
    """The procedures and records."""
    variables: frozenset[str]
    fields: frozenset[str]
    links: tuple[str, ...]
    originals: tuple[Path, ...] = ()
    """The files that its `#line` directives name."""
    _undefined: frozenset[str] | None = None

    @property
    def has_main(self) -> bool:
        return "main" in self.routines

    @property
    def is_parsed(self) -> bool:
        """Whether `undefined` is cached, so that calling it needs no parse."""
        return self._undefined is not None

    @cached_property
    def names(self) -> frozenset[str]:
        return self.routines | self.variables

    @cached_property
    def includes(self) -> tuple[Path, ...]:
        return tuple(each.path for each in self.sources[1:] if each.path)

    @cached_property
    def words(self) -> frozenset[str]:
        """The words in the sources, outside comments and literals."""
        return frozenset(word for each in self.sources for word in _WORD.findall(each.text))

    @cached_property
    def free_words(self) -> frozenset[str]:
        """The words that the file does not declare globally: a superset of its undeclared names."""
        return self.words - self.names

    def undefined(self, loader: Loader) -> frozenset[str]:
        """The names that a procedure uses and does not assign, and the file does not declare."""
        if self._undefined is None:
            declarations = loader.module(self.sources[0]).declarations if self.sources else ()
            used = (_unassigned(each) for each in declarations if isinstance(each, tree.Procedure))
            self._undefined = frozenset[str]().union(*used) - self.names
        return self._undefined


_unassigned_names: WeakKeyDictionary[tree.Procedure, frozenset[str]] = WeakKeyDictionary()


def _unassigned(procedure: tree.Procedure) -> frozenset[str]:
    if (found := _unassigned_names.get(procedure)) is None:
        declared = (*procedure.parameters, *procedure.locals, *procedure.statics)
        free = set(procedure.uses) - {each.name for each in declared} - FUNCTIONS.keys()
        assigned = effects_in_tree(procedure).initialized if free else ()
        found = _unassigned_names[procedure] = frozenset(free.difference(assigned))
    return found


def of_ucode(path: Path) -> Outline:
    """Raises `UnreadableSource`."""
    header = ucode.read_header(path)
    routines = frozenset(each.name for each in header.globals if each.kind != "global")
    variables = frozenset(each.name for each in header.globals) - routines
    fields = frozenset(name for names in header.fields.values() for name in names)
    return Outline((), routines, variables, fields, tuple(header.links))


def of_module(module: tree.Module) -> Outline:
    """The outline of a file that is already parsed, such as one being edited."""
    declared = [(name.name, kind) for name, kind, _ in declared_names(module)]
    records = (each for each in module.declarations if isinstance(each, tree.Record))
    source = module.source
    return Outline(
        (source, *(each.source for each in module.directives.inclusions)),
        frozenset(name for name, kind in declared if kind != "global"),
        frozenset(name for name, kind in declared if kind == "global"),
        frozenset(field.name for record in records for field in record.fields),
        tuple(each.name for each in linked_names(module)),
        _originals(source, [name for name, _ in source.renumberings.values()]),
    )


def of_source(source: Source, loader: Loader) -> Outline:
    text, included, originals = source.text, [], list[str | None]()
    if _NEEDS_PREPROCESSOR.search(text):
        reader = Preprocessor(PREDEFINED, 0, loader.include, limits.SOURCE_SIZE)
        reader.read(Anchor(source, 0), lambda _: len(source.text))
        text = reader.output.take_text()[0]
        included = [each.source for each in reader.output.directives.inclusions]
        originals = [name for line, name, _ in reader.output.renumberings if line.source is source]
    found: dict[str, list[str]] = {kind: [] for kind in _DECLARATION.groupindex}
    for match in _DECLARATION.finditer(text):
        for kind, items in match.groupdict().items() if match.lastgroup else ():
            found[kind] += filter(None, _LISTED.findall(items or ""))
    links = (literals.string_value(n, "utf-8") if n[0] == '"' else n for n in found["link"])
    return Outline(
        (source, *included),
        frozenset(found["procedure"] + found["record"]),
        frozenset(found["global"]),
        frozenset(found["fields"]),
        tuple(links),
        _originals(source, originals),
    )


def _originals(source: Source, names: list[str | None]) -> tuple[Path, ...]:
    paths = (original_path(source, name) for name in dict.fromkeys(names) if name)
    return tuple(filter(None, paths))
