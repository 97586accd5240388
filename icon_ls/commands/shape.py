"""`icon-ls shape`: prints the shape of an expression's result sequence."""

from __future__ import annotations

import codecs
import json
import sys
from collections.abc import Iterator
from dataclasses import replace

from icon_ls.hover.expressions import describe_results, result_types
from icon_ls.hover.sequences import sequence
from icon_ls.hover.standalone import infer_alone
from icon_ls.hover.target import HoverTarget
from icon_ls.text.markdown import plain_text
from icon_ls.text.wording import type_names
from icon_runtime.analysis import analyze
from icon_runtime.analysis.type_text import type_text
from icon_runtime.program.expressions import wrap
from icon_runtime.program.loader import Loader
from icon_runtime.syntax import files
from icon_runtime.syntax.fragments import parse_fragment
from icon_runtime.syntax.source import Source


def run(expression: str, *, as_json: bool) -> int:
    """Print each expression's shape. Return 1 if any expression has an error, or else 0."""
    loader, status = Loader(), 0
    many = expression == "-"
    for source in _lines() if many else [files.from_text(expression, "expression")]:
        if many and not as_json:
            print(source.text.strip())
        target = _target(loader, source)
        if isinstance(target, str):
            status = 1
            sys.stdout.flush()
            print(f"icon-ls: {target}", file=sys.stderr)
            if as_json and many:
                # Print one output line for each input line, even after an error.
                print(json.dumps({"error": target}))
        elif as_json:
            print(json.dumps(_json_fields(target)))
        else:
            for paragraph in describe_results(target, sequence(target, target.expr)):
                print("  " * many + plain_text(paragraph))
        sys.stdout.flush()
    return status


def _lines() -> Iterator[Source]:
    """Yield each line of standard input as it arrives, so that a caller can wait for a reply."""
    number = 0
    for data in sys.stdin.buffer:
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            data += sys.stdin.buffer.read()
        decoded = files.from_bytes(data, "input", None)
        for line in decoded.text.removesuffix("\n").split("\n"):
            number += 1
            if line.strip():
                yield Source(f"line {number}", line + "\n", encoding=decoded.encoding)


def _target(loader: Loader, source: Source) -> HoverTarget | str:
    """Analyse an expression as the body of a procedure whose parameters are its free names.

    Returns the message of the first error if the expression is invalid.
    """
    fragment = parse_fragment(source, include=loader.include)
    declared = loader.load(fragment.module)
    expression = fragment.expression
    whole = replace(fragment, procedure=replace(fragment.procedure, body=(expression,)))
    _, scope = wrap(whole, declared, suspend=False)
    free = [name for name, symbol in scope.symbols.items() if symbol.kind == "undeclared"]
    program, scope = wrap(whole, declared, free, suspend=False)
    if program.problems:
        first = program.problems[0]
        return f"{source.name}, column {first.span.column}: {first.message}"
    if not fragment.procedure.body:
        return f"{source.name}: there is no expression"
    analysis = analyze(program)
    inferred = infer_alone(analysis, scope, expression)
    return HoverTarget(analysis, scope, inferred, [scope.procedure, expression])


def _json_fields(target: HoverTarget) -> dict[str, object]:
    found = sequence(target, target.expr)
    shape = found.shape
    return {
        "min": shape.least,
        "max": shape.most,
        "endless": shape.endless,
        "returns": shape.returns,
        "types": type_names(shape.types),
        "type": type_text(result_types(target, found), target.inferred),
        "results": found.results,
        "variable": shape.variable,
        "shape": shape.words,
    }
