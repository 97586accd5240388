"""`icon-ls shape`."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator

from icon_ls.features.markdown import plain_text
from icon_ls.hover.expressions import describe_results
from icon_ls.hover.sequences import sequence
from icon_ls.hover.site import Site
from icon_ls.wording import type_names
from icon_runtime.analysis import analyze
from icon_runtime.program.expressions import wrap
from icon_runtime.program.loader import Loader
from icon_runtime.syntax import files, tree
from icon_runtime.syntax.fragments import parse_fragment
from icon_runtime.syntax.source import Source


def run(expression: str, *, as_json: bool) -> int:
    """The exit status is 1 if an expression has an error. The others are answered all the same."""
    loader, status = Loader(), 0
    many = expression == "-"
    for source in _lines() if many else [files.from_text(expression, "expression")]:
        if many and not as_json:
            print(source.text.strip())
        site = _site(loader, source)
        if isinstance(site, str):
            status = 1
            sys.stdout.flush()
            print(f"icon-ls: {site}", file=sys.stderr)
            if as_json and many:
                # The answers stay in step with the lines.
                print(json.dumps({"error": site}))
        elif as_json:
            print(json.dumps(_fields(site)))
        else:
            for paragraph in describe_results(site, sequence(site, site.expr)):
                print("  " * many + plain_text(paragraph))
        sys.stdout.flush()
    return status


def _lines() -> Iterator[Source]:
    for number, line in enumerate(sys.stdin.buffer, 1):
        source = files.from_bytes(line, f"line {number}", None)
        if source.text.strip():
            yield source


def _site(loader: Loader, source: Source) -> Site | str:
    """The expression, in a procedure whose parameters are its free names; or its first error."""
    fragment = parse_fragment(source, include=loader.include)
    declared = loader.load(fragment.module)
    _, scope = wrap(fragment, declared, suspend=False)
    free = [name for name, symbol in scope.symbols.items() if symbol.kind == "undeclared"]
    program, scope = wrap(fragment, declared, free)
    if program.problems:
        first = program.problems[0]
        return f"{source.name}, column {first.span.column}: {first.message}"
    if not fragment.procedure.body:
        return f"{source.name}: there is no expression"
    suspend = scope.procedure.body[0]
    return Site(analyze(program), scope, [scope.procedure, suspend, *tree.child_list(suspend)])


def _fields(site: Site) -> dict[str, object]:
    found = sequence(site, site.expr)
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
