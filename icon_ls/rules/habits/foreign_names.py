"""Functions and words of other languages, such as `len`, `print` and `continue`."""

from __future__ import annotations

from icon_ls.rules.habits.methods import is_builtin, is_library_call, library_function
from icon_ls.rules.model import Finding, Fix, Replacement
from icon_ls.rules.quick_fixes import as_operand
from icon_ls.rules.view import ProcedureView
from icon_runtime.syntax import tree

NULLS = ("None", "nil", "NULL", "nullptr", "undefined")
_SIZES = ("len", "strlen", "length", "size")
_PRINTERS = ("print", "println", "puts")
_FUNCTIONS = {
    **dict.fromkeys(("str", "String"), "string"),
    **dict.fromkeys(("int", "atoi", "parseInt"), "integer"),
    **dict.fromkeys(("float", "atof", "parseFloat"), "real"),
    "Number": "numeric",
    "chr": "char",
    "sorted": "sort",
    "typeof": "type",
    "repr": "image",
}
"""The functions of one argument that Icon has under another name."""
_WORDS = {
    **dict.fromkeys(NULLS, "&null"),
    "continue": "next",
    "pass": "{}",
    "stdin": "&input",
    "stdout": "&output",
    "stderr": "&errout",
}


def mistaken(view: ProcedureView, name: str) -> Finding | None:
    """The finding for an undeclared name that is never assigned, if another language has it."""
    uses = view.occurrences[name]
    rewrites = [_rewrite(view, each) for each in uses]
    if not rewrites[0]:
        return None
    advice = rewrites[0][0]
    edits = tuple(edit for each in rewrites if each for edit in each[1])
    is_whole = all(each and each[1] for each in rewrites) and not any(map(view.has_macro, uses))
    fixes = (Fix(f"Change to `{advice}`", edits),) if is_whole else ()
    message = f"Icon has no `{name}`; write `{advice}`"
    return Finding(uses[0].span, message, fixes, certain=view.in_known_program)


def _rewrite(view: ProcedureView, use: tree.Name) -> tuple[str, list[Replacement]] | None:
    """Icon's form of one use, for a message, and the edits if they are safe."""
    parent = view.parents[use]
    if isinstance(parent, tree.Field) and is_library_call(view, parent):
        call, function = view.parents[parent], library_function(parent) or ""
        return _call_of(view, function, parent, call)
    if isinstance(parent, tree.Call) and parent.callee is use:
        return _of_call(view, use, parent)
    if use.name not in _WORDS or view.is_called(use):
        return None
    meant = _WORDS[use.name]
    if use.name in NULLS and isinstance(parent, tree.Binary) and parent.op in ("=", "=="):
        # Only `===` can compare with the null value.
        return meant, [Replacement(use.span, meant), Replacement(parent.mark, "===")]
    in_loop = any(isinstance(each, tree.LOOPS) for each, _ in view.ancestors(use))
    return meant, [Replacement(use.span, meant)] if meant != "next" or in_loop else []


def _of_call(
    view: ProcedureView, use: tree.Name, call: tree.Call
) -> tuple[str, list[Replacement]] | None:
    name, arguments = use.name, call.arguments
    if name in _PRINTERS:
        return _call_of(view, "write", use, call)
    if name in _FUNCTIONS and len(arguments) == 1:
        return _call_of(view, _FUNCTIONS[name], use, call)
    if name == "append" and len(arguments) == 2:
        return _call_of(view, "put", use, call)
    if name == "input" and len(arguments) <= 1:
        if not arguments:
            return _call_of(view, "read", use, call)
        edits = [Replacement(use.span, "(writes"), Replacement(call.span.after(), " & read())")]
        return "writes(prompt) & read()", edits
    if name in _SIZES and len(arguments) == 1:
        star = " *" if use.span.source.text[use.span.start - 1] == "*" else "*"
        (operand,) = arguments
        if isinstance(operand, tree.Name) and not view.has_macro(operand):
            return "*x", [Replacement(call.span, star + operand.name)]
        return "*x", [Replacement(use.span, star)]
    if name == "range" and 1 <= len(arguments) <= 2:
        first = as_operand(arguments[0]) if arguments[1:] else "0"
        text = f"({first} to {as_operand(arguments[-1])} - 1)"
        # `!range(n)` wants a list, and a nested use would need an edit inside this one.
        parent = view.parents[call]
        is_list = isinstance(parent, tree.Unary | tree.Subscript)
        is_safe = not is_list and call.span.text.count(name) == 1
        return "i to j - 1", [Replacement(call.span, text)] if is_safe else []
    return None


def _call_of(
    view: ProcedureView, function: str, callee: tree.Expr, call: tree.Node
) -> tuple[str, list[Replacement]]:
    """A call of a built-in function in place of `callee`. `write` puts no space between values."""
    edits = [Replacement(callee.span, function)]
    if function == "write" and isinstance(call, tree.Call):
        edits += [Replacement(each.span.after(), ', " "') for each in call.arguments[:-1]]
    return function, edits if is_builtin(view, function) else []
