"""Markdown help for globals, built-ins, keywords and types, for hover and completion."""

from __future__ import annotations

import re

from icon_ls.hover.doc_comments import doc_comment
from icon_ls.hover.signatures import record_heading, typed_signature
from icon_ls.text.labels import signature
from icon_ls.text.markdown import code, code_block, escape
from icon_runtime.analysis import Analysis, Shape
from icon_runtime.analysis.domain.shapes import shape_of
from icon_runtime.analysis.domain.typesets import named
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.analysis.transfer.operands import count_of
from icon_runtime.analysis.type_text import type_text
from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.builtins.declaration import BuiltinFunction, BuiltinKeyword
from icon_runtime.syntax import tree
from icon_runtime.ucode import DecompiledSource


def describe_global(
    analysis: Analysis, name: str, inferred: ProgramTypes | None = None, *, with_shape: bool = True
) -> str | None:
    """Markdown for a procedure, record, global or built-in function."""
    program = analysis.program
    symbol = program.globals.get(name)
    if scope := program.procedures.get(name):
        typed = typed_signature(inferred, scope) if inferred else None
        heading = f"procedure {typed.text if typed else signature(scope.procedure)}"
        if not with_shape:
            return _declared(analysis, heading, scope.procedure)
        if typed and typed.result:
            return _declared(analysis, heading, scope.procedure, f"A call: {typed.shape.words}.")
        return _declared(analysis, heading, scope.procedure, _calls(analysis.summary(name)))
    if record := program.records.get(name):
        return _declared(analysis, record_heading(inferred, record), record)
    if symbol and symbol.kind == "global":
        declarations = (each for module in program.modules for each in module.declarations)
        for each in declarations:
            if isinstance(each, tree.Global) and symbol.declaration in each.names:
                return _declared(analysis, f"global {name}", each)
    if function := FUNCTIONS.get(name):
        shape = shape_of(count_of(function.results), named(function.types), function.variable)
        absent = [] if function.runs else ["`icon-run` cannot call it."]
        return "\n\n".join(
            [code_block(signature(function)), builtin_help(function), _calls(shape), *absent]
        )
    return None


def describe_keyword(name: str) -> str | None:
    if name not in KEYWORDS:
        return None
    return f"{code_block('&' + name)}\n\n{builtin_help(KEYWORDS[name])}"


def builtin_help(builtin: BuiltinFunction | BuiltinKeyword) -> str:
    """A built-in's help, with what its failure means unless the help says that itself."""
    if not builtin.failure or re.search(r"\b[Ff]ails\b", builtin.help):
        return builtin.help
    return f"{builtin.help} Fails if {builtin.failure}."


def describe_types(types: frozenset[str]) -> str:
    return type_text(named(types))


def type_markdown(types: int, inferred: ProgramTypes | None) -> str:
    """A type set as Markdown. In a record's name, only underscores at its ends could be markup."""
    return re.sub(r"\b_+|_+\b", lambda run: escape(run[0]), type_text(types, inferred))


def describe_comment(text: str) -> str:
    """A doc comment as Markdown. Several lines go in a code block, to keep their layout."""
    return code_block(text, "text") if "\n" in text else escape(text)


def _calls(shape: Shape) -> str:
    return f"A call: {shape.words}" + (f" ({describe_types(shape.types)})." if shape.types else ".")


def _declared(
    analysis: Analysis,
    heading: str,
    declaration: tree.Procedure | tree.Record | tree.Global,
    *notes: str,
) -> str:
    """Markdown for a declaration: its heading, its doc comment, notes, and the file it is from."""
    source = declaration.span.source
    if source is not analysis.module.source:
        is_ucode = isinstance(source, DecompiledSource)
        name = source.path.name if source.path and not is_ucode else source.name
        notes = (*notes, f"From {code(name)}" + ", which is ucode" * is_ucode + ".")
    parts = code_block(heading), describe_comment(doc_comment(declaration)), " ".join(notes)
    return "\n\n".join(filter(None, parts))
