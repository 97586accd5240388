"""The small summary that is kept for every indexed file, since syntax trees would be too large."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple

from icon_ls.text.labels import parameter_labels
from icon_runtime.program.linker import has_main
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Source, Span


class OutlineEntry(NamedTuple):
    """One declared name. A record's fields are its `children`."""

    name: str
    kind: Literal["procedure", "record", "field", "variable", "macro"]
    detail: str
    span: Span
    name_span: Span
    children: tuple[OutlineEntry, ...] = ()


@dataclass(frozen=True, eq=False)
class FileSummary:
    """A file's text and its top-level declarations."""

    sources: tuple[Source, ...]
    """The file's own source, then the sources that it includes."""
    entries: tuple[OutlineEntry, ...]
    is_program: bool
    """Whether the file declares `main`."""
    all_invocable: bool

    @property
    def source(self) -> Source:
        return self.sources[0]

    @property
    def subject(self) -> str:
        """The `# Subject:` line of a header in the Icon Program Library's style, or "" if none."""
        found = re.search(r"^#[ \t]*Subject:[ \t]*(.*)", self.source.text[:2000], re.MULTILINE)
        return found[1].strip() if found else ""

    def may_declare(self, name: str) -> bool:
        """Whether the file or an included one may declare this global, field or macro."""
        own = (each for outer in self.entries for each in (outer, *outer.children))
        included = self.sources[1:]
        return any(each.name == name for each in own) or any(name in s.text for s in included)

    def mentions(self, name: str) -> bool:
        """A quick filter: whether the name occurs as a substring of any of the sources."""
        return any(name in source.text for source in self.sources)


def summarize(module: tree.Module) -> FileSummary:
    return FileSummary(
        (module.source, *(each.source for each in module.directives.inclusions)),
        tuple(outline(module)),
        has_main(module),
        any(isinstance(each, tree.Invocable) and each.everything for each in module.declarations),
    )


def entry(declaration: tree.Procedure | tree.Record) -> OutlineEntry:
    name, detail = declaration.name, f"({', '.join(parameter_labels(declaration))})"
    if isinstance(declaration, tree.Record):
        fields = tuple(
            OutlineEntry(f.name, "field", "", f.span, f.span) for f in declaration.fields
        )
        return OutlineEntry(name.name, "record", detail, declaration.span, name.span, fields)
    return OutlineEntry(name.name, "procedure", detail, declaration.span, name.span)


def outline(module: tree.Module) -> list[OutlineEntry]:
    """The declarations and macros of a module's own file, in source order."""
    macros = module.directives.definitions
    entries = [
        OutlineEntry(each.name, "macro", each.value[:60], each.span, each.span) for each in macros
    ]
    for declaration in module.declarations:
        if isinstance(declaration, tree.Procedure | tree.Record):
            entries.append(entry(declaration))
        elif isinstance(declaration, tree.Global):
            entries += [
                OutlineEntry(g.name, "variable", "", g.span, g.span) for g in declaration.names
            ]
    own = [each for each in entries if each.name_span.source is each.span.source is module.source]
    return sorted(own, key=lambda each: each.span.start)
