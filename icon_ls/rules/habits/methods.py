"""Methods and properties of other languages, such as `L.append(x)` and `s.length`."""

from __future__ import annotations

from icon_ls.rules.model import Finding
from icon_ls.rules.quick_fixes import as_operand, rewriting
from icon_ls.rules.view import ProcedureView
from icon_runtime.analysis.domain.typesets import LIST, SCALAR, SET, STRUCTURE, TABLE
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.syntax import tree

_SIZES = ("length", "size", "len")
_METHODS = {
    (name, template.count("{") - 1): (template, types)
    for names, template, types in (
        ("append push push_back", "put({}, {})", LIST),
        ("unshift appendleft push_front", "push({}, {})", LIST),
        ("pop pop_back", "pull({})", LIST),
        ("shift popleft pop_front", "get({})", LIST),
        ("add", "insert({}, {})", SET),
        ("discard delete", "delete({}, {})", SET | TABLE),
        ("has", "member({}, {})", SET | TABLE),
        ("keys", "key({})", TABLE),
        ("copy", "copy({})", STRUCTURE),
        ("upper toUpperCase", "map({}, &lcase, &ucase)", SCALAR),
        ("lower toLowerCase", "map({})", SCALAR),
        ("rstrip trimEnd", "trim({}, ' \\t\\r\\n')", SCALAR),
        ("startswith startsWith", "match({1}, {0})", SCALAR),
        ("toString", "string({})", SCALAR),
    )
    for name in names.split()
}
"""By name and number of arguments: the Icon, and the types of object for which it is right."""


def mistaken(view: ProcedureView, node: tree.Field) -> Finding | None:
    """The finding for a field that is no record's, if it is a well-known method."""
    name, call = node.field.name, view.parents[node]
    whole: tree.Expr = node
    arguments = None
    if isinstance(call, tree.Call) and call.callee is node:
        whole, arguments = call, [each.span.text for each in call.arguments]
    if name in _SIZES and not arguments:
        message = f"Icon has no `.{name}`; `*x` is the size of a string or structure"
        fixes = rewriting(view, whole, "*" + as_operand(node.base))
        return Finding(node.field.span, message, fixes if is_prefix_safe(view, whole) else ())
    if arguments is None or (name, len(arguments)) not in _METHODS:
        return None
    template, types = _METHODS[name, len(arguments)]
    message = f"Icon has no methods; `x.{name}({'y' * len(arguments)})` is "
    message += f"`{template.format('x', 'y')}`"
    meant = template.format(node.base.span.text, *arguments)
    fits = view.types(node.base) & types and is_builtin(view, meant.partition("(")[0])
    return Finding(node.field.span, message, rewriting(view, whole, meant) if fits else ())


def library_function(node: tree.Field) -> str | None:
    """Icon's function for `console.log`, or for one such as `Math.sqrt`."""
    owner, name = getattr(node.base, "name", ""), node.field.name
    if (owner, name) == ("console", "log"):
        return "write"
    return name if owner in ("math", "Math") and name in FUNCTIONS else None


def is_library_call(view: ProcedureView, node: tree.Field) -> bool:
    """Whether a field is a `library_function`, and the program has no such variable."""
    if not (isinstance(node.base, tree.Name) and view.is_called(node) and library_function(node)):
        return False
    return view.is_implicit_local(node.base.name) and not view.assignments_to(node.base.name)


def is_builtin(view: ProcedureView, name: str) -> bool:
    """Whether a name would mean the built-in function in this procedure, and not a variable."""
    symbol = view.scope.symbols.get(name)
    return symbol is None or symbol.kind == "function"


def is_prefix_safe(view: ProcedureView, expr: tree.Expr) -> bool:
    """Whether `*x` can replace an expression without joining the operator before it."""
    return expr.span.source.text[expr.span.start - 1] != "*" and not view.is_called(expr)
