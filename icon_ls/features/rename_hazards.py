"""Finds uses of a name that rename cannot update, such as in strings or in generated files.

Each check yields messages that say why renaming the known occurrences could break a program.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from glob import glob
from pathlib import Path

from icon_ls.features.names import declares, occurrences_in
from icon_ls.features.usage import NameUsage
from icon_ls.rules.builtin_groups import PROCEDURE_LOOKUPS, VARIABLE_LOOKUPS
from icon_ls.workspace.workspace import Workspace
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.program.origins import original_paths
from icon_runtime.project.discovery import Project
from icon_runtime.project.manifest import FILE_NAME
from icon_runtime.syntax import files, tree
from icon_runtime.syntax.source import Source
from icon_runtime.ucode import SUFFIXES, DecompiledSource

_PRINTING = ("write", "writes", "stop")
_NOT_DATA = re.compile(
    r"(?i)read_?me|notice|licen[cs]e|(?:gnu)?makefile|.*\.(?:md|html?|tex|toml|bat|cmd|sh|mk)$"
)
_LARGEST_DATA = 1 << 20


def hazards(workspace: Workspace, found: NameUsage) -> Iterator[str]:
    name, sources = found.target.name, list(dict.fromkeys(e.span.source for e in found.occurrences))
    for source in sources:
        if isinstance(source, DecompiledSource):
            yield f"`{name}` is in {source.name}, which is ucode with no source"
    if procedure := found.target.procedure:
        if not declares(procedure, name):
            yield from _unknown_files(found)
        if not VARIABLE_LOOKUPS.isdisjoint(procedure.uses):
            yield from _in_strings(name, [procedure])
    elif found.target.kind != "macro":
        yield from _unknown_files(found)
        yield from _generated(found, sources)
        if name in FUNCTIONS and found.target.kind == "global":
            for each in (each.spec for each in found.non_declaring if each.spec):
                yield f"`{name}` is the built-in function in `{each.name}`, which shares a file"
        yield from _through_strings(workspace, found)
        for project in found.index.projects:
            yield from _in_unlisted_files(workspace, found, project)


def _unknown_files(found: NameUsage) -> Iterator[str]:
    """Report the programs whose list of files is incomplete."""
    for spec in (each.spec for each in found.programs if each.spec):
        reasons = spec.gaps(spec.entry.parent) + ["a link is unresolved"] * spec.unresolved
        if reasons:
            unknown = f"not all the files of `{spec.name}` are known"
            yield f"`{found.target.name}` may be used elsewhere, since {unknown}: {reasons[0]}"


def _generated(found: NameUsage, sources: list[Source]) -> Iterator[str]:
    """Report occurrences in generated files."""
    for source in sources:
        origins = [each.name for each in original_paths(source)]
        commands = (source.path and each.generator_of(source.path) for each in found.index.projects)
        if origins or (command := next(filter(None, commands), None)):
            how = f"from {origins[0]}" if origins else command and f"by {command.source.name}"
            yield (
                f"`{found.target.name}` is in {source.name}, which is generated {how}; "
                "the next build would bring the old name back"
            )


def _through_strings(workspace: Workspace, found: NameUsage) -> Iterator[str]:
    """Report ways of reaching a procedure, record, field or variable through a string."""
    name = found.target.name
    own = [
        declaration
        for each in found.members
        if not workspace.is_installed(each.source)
        for declaration in workspace.module(each.source).declarations
    ]
    procedures = [each for each in own if isinstance(each, tree.Procedure)]
    declarations = [each.declaration for each in found.declarations]
    is_variable = all(isinstance(each, tree.Global) for each in declarations)
    used = {function for each in procedures for function in each.uses}
    if not is_variable or used & (VARIABLE_LOOKUPS | PROCEDURE_LOOKUPS):
        yield from _in_strings(name, procedures)
    programs = [each for each in found.programs if each.spec]
    folders = {each.span.source.path.parent for each in found.declarations if each.span.source.path}
    folders |= {each.spec.entry.parent for each in programs if each.spec}
    for record in (each.name.name for each in declarations if isinstance(each, tree.Record)):
        # Generated Icon text, as from `ximage`, may be joined to a file that declares it.
        for path in _data_files(folders, rf"\brecord\s+{record}\b"):
            yield f"{path.name} declares the record `{record}` too, and may have to agree"
    if is_variable or found.target.kind == "field":
        return
    uses = (each for each in found.occurrences if isinstance(each.declaration, tree.Procedure))
    if any(each.role == "read" for each in uses):
        yield from _in_images(name, procedures)
    declared = any(isinstance(each.declaration, tree.Invocable) for each in found.occurrences)
    all_invocable = any(each.spec and each.spec.invocable for each in programs) or any(
        module.all_invocable for each in programs for module in each.modules
    )
    if not (declared or all_invocable or used & PROCEDURE_LOOKUPS):
        return
    yield from _built_from_strings(name, procedures)
    for path in _data_files(folders, rf"\b{name}\b"):
        yield f"`{name}` can be called by its name, and {path.name} has that name in it"
    callers = {each.declaration for each in found.occurrences if each.role != "declaration"}
    if (declared or all_invocable) and not any(
        isinstance(each, tree.Procedure) and each not in declarations for each in callers
    ):
        yield f"nothing refers to `{name}`, and it is invocable, so it is called through a string"


def _place(node: tree.Node) -> str:
    return f"line {node.span.line} of {node.span.source.name}"


def _in_strings(name: str, procedures: list[tree.Procedure]) -> Iterator[str]:
    """Report string literals that equal the name or start its `image`, unless only printed."""
    pattern = re.compile(rf"(?:(?:procedure|record|record constructor) )?{name}|record {name}_")
    for procedure in procedures:
        printed: set[tree.Node] = set()
        for node in tree.walk(procedure):
            if isinstance(node, tree.Call) and getattr(node.callee, "name", "") in _PRINTING:
                printed.update(node.arguments)
            is_string = isinstance(node, tree.StringLiteral) and pattern.fullmatch(node.value)
            if is_string and node not in printed:
                yield f"the string at {_place(node)} may stand for `{name}`; change that first"


def _in_images(name: str, procedures: list[tree.Procedure]) -> Iterator[str]:
    """Report code that scans or subscripts an `image`, which may extract a procedure's name."""
    for node in (node for each in procedures if "image" in each.uses for node in tree.walk(each)):
        whole = node.subject if isinstance(node, tree.Scan) else getattr(node, "base", None)
        call = whole and unwrapped(whole)
        if isinstance(call, tree.Call) and getattr(call.callee, "name", "") == "image":
            yield f"`{name}` is used as a value, and {_place(call)} takes an image apart"


def _built_from_strings(name: str, procedures: list[tree.Procedure]) -> Iterator[str]:
    """Report concatenations with a literal that is a prefix or a suffix of the name."""
    for node in (node for each in procedures for node in tree.walk(each)):
        if isinstance(node, tree.Binary) and node.op == "||":
            for side, fits in ((node.left, name.startswith), (node.right, name.endswith)):
                part = unwrapped(side)
                if (
                    isinstance(part, tree.StringLiteral)
                    and len(part.value) > 1
                    and fits(part.value)
                ):
                    yield f"`{name}` can be called by its name, which {_place(part)} may build"


def _data_files(folders: set[Path], pattern: str) -> Iterator[Path]:
    """The text files in some folders, other than sources and documents, that match a pattern."""
    for path in sorted(folder / name for folder in folders for name in glob("*", root_dir=folder)):
        if not (_NOT_DATA.match(path.name) or path.suffix.lower() in (".icn", *SUFFIXES)):
            with suppress(files.UnreadableSource):
                data = files.read_bytes(path, regular=True, most=_LARGEST_DATA)
                if b"\0" not in data and re.search(pattern.encode(), data):
                    yield path


def _in_unlisted_files(workspace: Workspace, found: NameUsage, project: Project) -> Iterator[str]:
    """Report files that are not known to belong to the affected programs, but appear to.

    Such a file uses the name without declaring it, or declares mostly the same procedures as the
    file that declares the name.
    """
    graph, name = project.graph, found.target.name
    members = {graph.real(s.path) for each in found.members for s in each.sources if s.path}
    homes = [path for each in found.declarations if (path := each.span.source.path)]
    is_variable = any(isinstance(each.declaration, tree.Global) for each in found.declarations)
    advice = f"list the files of its program under [programs] in {FILE_NAME}"
    for path in project.sources:
        outline = graph.outline(path)
        if not (outline and outline.sources and name in outline.sources[0].text):
            continue
        workspace.checkpoint()
        programs = project.programs_of(path)
        if graph.real(path) in members or (programs and all(each.is_known for each in programs)):
            continue
        beside = [home for home in homes if home.parent == path.parent]
        for home in filter(None, map(graph.outline, beside)):
            shared = len(home.routines & outline.routines)
            is_twin = 2 * shared >= max(len(home.routines), len(outline.routines))
            if name in outline.routines and is_twin and not home.has_main:
                yield f"{path.name} is another version of {home.sources[0].name}; {advice}"
        linked = filter(None, map(graph.outline, (programs or [project.alone(path)])[0].modules))
        if found.target.kind == "field":
            is_loose = beside and not any(name in each.fields for each in linked)
        else:
            is_loose = not any(name in each.names for each in linked) and (
                name in graph.undefined(path) or (beside and is_variable)
            )
        if is_loose and any(occurrences_in(workspace.module(outline.sources[0]), found.target)):
            yield f"{path.name} also uses `{name}`, and may be part of this program; {advice}"
