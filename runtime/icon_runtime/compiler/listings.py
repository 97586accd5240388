"""A compiled program as text: its Python, or its IR.

The compiler makes Python `ast`, never text, so these listings are only for reading. The Python is
valid, but it needs the namespace that `loading` makes in order to run.
"""

from __future__ import annotations

import ast
import re

from icon_runtime.compiler.emit.unit import UnitBuilder
from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.printer import format_function, printable

_LEGEND = """\
# v_x is a local, g_x a global and s_p.x a static of p. t0, t1... and tmp are temporaries.
# p_f is the procedure or record constructor f, and q_f is its version that returns variables.
# M is the machine's state. FAIL is what a call that fails returns."""

_LINKS = {
    "cset": "the cset {0!a}",
    "operator": "the operator {0} of arity {1}",
    "implementation": "the function {0}",
    "parameter": "the conversion for parameter {1} of {0}, counting from 0",
    "converting": "the function {0}, with its conversions",
    "keyword": "the keyword &{0}",
    "keyword variable": "the variable &{0}",
    "global": "the variable {1}",
    "record": "the class of the record {0}",
    "records made": "the count of records {0}",
    "fast path": "a flag that turns a fast path off",
    "writes": "a flag that is on while a data breakpoint needs the port after a write",
}
"""What each kind of link is. The fields are the rest of its recipe."""


def python_listing(unit: UnitBuilder) -> str:
    names = _LegalNames(unit.functions)
    statements = printable(unit.functions, names.legal)
    parts = [_header(unit, _LEGEND.replace("s_p.x", "s_p_x"))]
    for statement in statements:
        if isinstance(statement, ast.FunctionDef):
            statement.body = _LineComments(unit).added(statement.body)
        parts.append(ast.unparse(statement))
    return "\n\n".join(parts) + "\n"


def ir_listing(unit: UnitBuilder) -> str:
    """The unit must have been built with `keep_ir`. Record constructors have no IR."""
    assert unit.ir is not None
    return "\n\n".join([_header(unit, _LEGEND), *map(format_function, unit.ir)]) + "\n"


def _header(unit: UnitBuilder, legend: str) -> str:
    lines = [legend]
    if unit.options.ports:
        lines.append(
            "# port(n, value) reports site n. It runs only if its source line's flag is on."
        )
    for name, (kind, *details) in unit.links.items():
        lines.append(f"# {name}: {_LINKS[kind].format(*details)}")
    return "\n".join(lines)


class _LegalNames:
    """Renames the globals that are not Python identifiers, such as `s_p.x` and `on a.icn:3`."""

    def __init__(self, statements: list[ast.stmt]) -> None:
        nodes = (node for statement in statements for node in ast.walk(statement))
        self._taken = {node.id for node in nodes if isinstance(node, ast.Name)}
        self._renamed: dict[str, str] = {}

    def legal(self, name: str) -> str:
        if name.isidentifier():
            return name
        if name not in self._renamed:
            new = re.sub(r"\W", "_", name, flags=re.ASCII)
            while new in self._taken:
                new += "_"
            self._taken.add(new)
            self._renamed[name] = new
        return self._renamed[name]


class _LineComments:
    """Adds a comment to one function's code wherever the Icon source line changes."""

    def __init__(self, unit: UnitBuilder) -> None:
        self._unit = unit
        self._latest = ""

    def added(self, body: list[ast.stmt]) -> list[ast.stmt]:
        out: list[ast.stmt] = []
        for statement in body:
            if statement.lineno:
                site = self._unit.site(statement.lineno)
                file = site.file if site.file.isprintable() else ascii(site.file)
                if (comment := f"# {file}:{site.line}") != self._latest:
                    self._latest = comment
                    # `ast` has no comments, but it prints a name as it is.
                    out.append(ast.Expr(templates.name(comment)))
            if isinstance(statement, (ast.If, ast.For, ast.While, ast.Try, ast.FunctionDef)):
                statement.body = self.added(statement.body)
            if isinstance(statement, ast.If):
                statement.orelse = self.added(statement.orelse)
            out.append(statement)
        return out
