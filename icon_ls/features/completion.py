"""Completion. The context comes from the tokens before the cursor, as the tree is often broken."""

from __future__ import annotations

import re
import string
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Literal, NamedTuple

from icon_ls.features import auto_import, snippets
from icon_ls.features.cursor import lex_before, procedure_at
from icon_ls.features.fields import records_of
from icon_ls.features.repair import field_named_at, repair
from icon_ls.text.labels import signature
from icon_ls.workspace.folders import sources_in
from icon_ls.workspace.snapshots import FileSnapshot
from icon_ls.workspace.workspace import Workspace
from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.program.model import DYNAMIC
from icon_runtime.syntax import tree
from icon_runtime.syntax.preprocessor import DIRECTIVES, PREDEFINED
from icon_runtime.syntax.source import Span
from icon_runtime.syntax.tokens import DECLARERS, OPERAND_ENDS, RESERVED, Token

_MOST_UNLINKED = 200
_LETTERS = string.ascii_letters + string.digits + "_"
_DECLARING = sorted(word.lower() for word in DECLARERS)
_IN_A_NAME_LIST = ("NAME", "STRING", "COMMA", "LPAREN")


class CompletionCandidate(NamedTuple):
    label: str
    kind: Literal[
        "variable", "function", "record", "field", "constant", "word", "module", "file", "snippet"
    ]
    detail: str = ""
    text: str | None = None
    """The text to insert, if it differs from the label."""
    documented: bool = False
    """Whether the label names a global or a keyword, for which there may be help."""
    module: Path | None = None
    """The module that must be linked if this candidate is accepted."""


class Completions(NamedTuple):
    span: Span
    """The text that a candidate replaces."""
    items: list[CompletionCandidate]
    """Ordered by scope, innermost first."""
    partial: bool = False
    """Whether typing more characters may bring other candidates."""


def complete(workspace: Workspace, snapshot: FileSnapshot, offset: int) -> Completions:
    source, module = snapshot.source, snapshot.module
    line = source.text[source.text.rfind("\n", 0, offset) + 1 : offset]
    word = line[len(line.rstrip(_LETTERS)) :]
    span = source.span(offset - len(word), offset)
    if found := re.fullmatch(r'\s*\$\s*include\s+"([^"]*)', line):
        return Completions(source.span(offset - len(found[1]), offset), _includable_files(snapshot))
    if re.fullmatch(r"\s*\$\s*\w*", line):
        return Completions(span, [CompletionCandidate(name, "word") for name in DIRECTIVES])
    if re.fullmatch(r"\s*\$\s*(?:ifn?def|undef)\s+\w*", line):
        return Completions(span, list(_macros(module, PREDEFINED)))
    lexed = lex_before(module, span.start)
    tokens = lexed.tokens
    last = tokens[-1] if tokens else None
    touches = last is not None and last.span.end == span.start
    if (
        word[:1].isdigit()
        or any(comment.end == span.start for comment in lexed.comments[-1:])
        or (last and touches and last.kind in ("INVALID", "INTEGER", "REAL", "STRING", "CSET"))
    ):
        return Completions(span, [])
    if last and last.kind in ("AND", "DOT"):
        follows_operand = len(tokens) > 1 and tokens[-2].kind in OPERAND_ENDS
        if last.kind == "DOT" and follows_operand:
            return Completions(span, _fields(snapshot, snapshot.program.records))
        if last.kind == "AND" and touches and not follows_operand:
            keywords = [
                CompletionCandidate(f"&{name}", "constant", documented=True)
                for name in sorted(KEYWORDS)
            ]
            return Completions(source.span(last.span.start, offset), keywords)
    procedure = procedure_at(module, span.start)
    if declaring := _declaring(tokens):
        listed = {each.text for each in declaring}
        names = _declarable(workspace, snapshot, declaring[0].kind, procedure, word)
        return Completions(span, [each for each in names if each.label not in listed])
    if procedure is None or procedure.span.start == span.start:
        return Completions(span, [*_words(_DECLARING), *_snippets(snippets.DECLARATIONS)])
    near: dict[str, CompletionCandidate] = {}
    for item in _in_scope(snapshot, procedure, word):
        near.setdefault(item.label, item)
    items = [
        *near.values(),
        *_words(sorted(RESERVED.difference(_DECLARING))),
        *_snippets(snippets.EXPRESSIONS),
    ]
    far = auto_import.unlinked(workspace, snapshot, word) if word else ()
    for each, path in islice((pair for pair in far if pair[0].name not in near), _MOST_UNLINKED):
        item = CompletionCandidate(
            each.name, "function", each.name + each.detail, documented=True, module=path
        )
        items.append(item._replace(kind="record") if each.kind == "record" else item)
    return Completions(span, items, partial=True)


def own_fields(workspace: Workspace, snapshot: FileSnapshot, found: Completions) -> Completions:
    """Narrow a list of all the fields to those of the records before the dot, if they are known."""
    program, word = snapshot.program, found.span
    procedure = procedure_at(snapshot.module, word.start)
    if not (procedure and snapshot.is_in_program and len(program.records) > 1):
        return found
    if field := field_named_at(snapshot.module, word.start):
        inferred = workspace.types(snapshot)
    elif repaired := repair(program, snapshot.module, procedure, word):
        procedure, field = repaired.procedure, repaired.field
        inferred = workspace.types_of_variant(snapshot, repaired.program)
    else:
        return found
    records = records_of(inferred, procedure, field.base) if inferred else []
    in_order = [name for name in program.records if name in records]
    return found._replace(items=_fields(snapshot, in_order)) if records else found


def _declaring(tokens: list[Token]) -> list[Token]:
    """The tokens of the declaration whose list of names the cursor is in, or an empty list."""
    start = len(tokens) - 1
    while start >= 0 and tokens[start].kind in _IN_A_NAME_LIST:
        start -= 1
    if start < 0 or tokens[-1].kind in ("NAME", "STRING"):
        return []
    return tokens[start:] if tokens[start].kind in DECLARERS | {"LOCAL", "STATIC"} else []


def _declarable(
    workspace: Workspace,
    snapshot: FileSnapshot,
    declarer: str,
    procedure: tree.Procedure | None,
    word: str,
) -> Iterator[CompletionCandidate]:
    """The candidates after `link`, `invocable`, `local` or `static`."""
    if declarer == "LINK":
        for path, summary in auto_import.linkable(workspace, snapshot).items():
            subject = summary.subject if summary else ""
            yield CompletionCandidate(path.stem, "module", subject, auto_import.spelling(path.stem))
    elif declarer == "INVOCABLE":
        yield CompletionCandidate("all", "word")
    elif declarer in ("LOCAL", "STATIC") and procedure:
        names = _in_scope(snapshot, procedure, word)
        yield from (each for each in names if each.detail == "undeclared")


def _in_scope(
    snapshot: FileSnapshot, procedure: tree.Procedure, word: str
) -> Iterator[CompletionCandidate]:
    """The names that are visible in a procedure, innermost first."""
    program = snapshot.program
    scope = program.procedures.get(procedure.name.name)
    for name, symbol in scope.symbols.items() if scope else ():
        # The half-typed word itself parses as an undeclared local. Do not offer it.
        if symbol.kind == "undeclared" and name == word and _occurs_once(procedure, name):
            continue
        if symbol.kind in DYNAMIC or symbol.kind == "static":
            yield CompletionCandidate(name, "variable", symbol.kind)
    yield from _macros(snapshot.module, ())
    for name, symbol in program.globals.items():
        if name in program.procedures:
            detail = signature(program.procedures[name].procedure)
            yield CompletionCandidate(name, "function", detail, documented=True)
        elif name in program.records:
            yield CompletionCandidate(
                name, "record", signature(program.records[name]), documented=True
            )
        elif symbol.kind == "global":
            yield CompletionCandidate(name, "variable", "global", documented=True)
    for name, function in sorted(FUNCTIONS.items(), key=lambda pair: (not pair[1].runs, pair[0])):
        yield CompletionCandidate(name, "function", signature(function), documented=True)


def _occurs_once(procedure: tree.Procedure, name: str) -> bool:
    return len(re.findall(rf"\b{name}\b", procedure.span.text)) < 2


def _macros(module: tree.Module, predefined: Iterable[str]) -> Iterator[CompletionCandidate]:
    values = {each.name: each.value[:60] for each in module.directives.definitions}
    values |= dict.fromkeys(predefined, "predefined")
    return (CompletionCandidate(name, "constant", value) for name, value in values.items())


def _fields(snapshot: FileSnapshot, records: Iterable[str]) -> list[CompletionCandidate]:
    owners: dict[str, list[str]] = {}
    for name in records:
        for field in snapshot.program.records[name].fields:
            owners.setdefault(field.name, []).append(name)
    return [
        CompletionCandidate(field, "field", ", ".join(names)) for field, names in owners.items()
    ]


def _includable_files(snapshot: FileSnapshot) -> list[CompletionCandidate]:
    own = snapshot.source.path
    folders = snapshot.search.include_folders(own)
    names = (path.name for folder in folders for path in sources_in(folder) if path != own)
    return [CompletionCandidate(name, "file") for name in dict.fromkeys(names)]


def _words(words: Iterable[str]) -> Iterator[CompletionCandidate]:
    return (CompletionCandidate(word, "word") for word in words)


def _snippets(templates: dict[str, str]) -> Iterator[CompletionCandidate]:
    for label, text in templates.items():
        outline = " ".join(re.sub(r"\$\{\d:(\w+)\}", r"\1", re.sub(r"\$\d", "…", text)).split())
        yield CompletionCandidate(label, "snippet", outline, text)
