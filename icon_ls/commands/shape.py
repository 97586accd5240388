"""`icon-ls shape`."""

from __future__ import annotations

import codecs
import json
import sys
from collections.abc import Iterator
from dataclasses import replace

from icon_ls.hover.expressions import describe_results
from icon_ls.hover.sequences import sequence
from icon_ls.hover.target import HoverTarget
from icon_ls.text.markdown import plain_text
from icon_ls.text.wording import type_names
from icon_runtime.analysis import analyze
from icon_runtime.program.expressions import wrap
from icon_runtime.program.loader import Loader
from icon_runtime.syntax import files
from icon_runtime.syntax.fragments import parse_fragment
from icon_runtime.syntax.source import Source


def run(expression: str, *, as_json: bool) -> int:
    """The exit status is 1 if an expression has an error. The others are answered all the same."""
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
                # The answers stay in step with the lines.
                print(json.dumps({"error": target}))
        elif as_json:
            print(json.dumps(_fields(target)))
        else:
            for paragraph in describe_results(target, sequence(target, target.expr)):
                print("  " * many + plain_text(paragraph))
        sys.stdout.flush()
    return status


def _lines() -> Iterator[Source]:
    """Each as soon as it arrives, for a program that waits for the answer."""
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
    """The expression, in a procedure whose parameters are its free names; or its first error."""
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
    return HoverTarget(analyze(program), scope, [scope.procedure, expression])


def _fields(target: HoverTarget) -> dict[str, object]:
    found = sequence(target, target.expr)
    shape = found.shape
    return {
        "min": shape.least,
        "max": shape.most,
        "endless": shape.endless,
        "returns": shape.returns,
        "types": type_names(shape.types),
        "results": found.results,
        "variable": shape.variable,
        "shape": shape.words,
    }
