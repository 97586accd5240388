"""One structure that is shared by every element of a list or table, and then mutated."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from icon_ls.rules.builtin_groups import REMOVING
from icon_ls.rules.model import Finding, Fix, Replacement, Rule
from icon_ls.rules.quick_fixes import indentation
from icon_ls.rules.structures import constructs, mutated_structure
from icon_ls.rules.view import ProcedureView, quote
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.syntax import tree

_DEFAULT_AT = {"table": 0, "list": 1}
"""For each constructor, the index of the argument that every element shares."""


def check(view: ProcedureView) -> Iterator[Finding]:
    own_changes = cache(lambda empty: _changes([view.procedure], empty))
    for assignment in view.reachable(tree.Assignment):
        call = unwrapped(assignment.value)
        if (
            not isinstance(call, tree.Call)
            or (function := view.builtin_name(call)) not in _DEFAULT_AT
        ):
            continue
        default = next(iter(call.arguments[_DEFAULT_AT[function] :]), None)
        holder = _holder(assignment.target)
        if not (default and holder and constructs(view, default)):
            continue
        symbol, empty = view.scope.symbols.get(holder), _is_empty(view, default)
        if symbol and symbol.kind != "global":
            change = own_changes(empty).get(holder)
        else:
            change = view.query(_change_anywhere, holder, empty)
        if change:
            which = "key that has no value of its own" if function == "table" else "element"
            message = (
                f"{quote(default)} is evaluated once, and every {which} shares that structure; "
                f"so {quote(change)} changes them all"
            )
            fixes = _fix(view, assignment, call) if function == "list" else ()
            yield Finding(call.span, message, fixes)


def _is_empty(view: ProcedureView, structure: tree.Expr) -> bool:
    match unwrapped(structure):
        case tree.ListLiteral(elements=()):
            return True
        case tree.Call(arguments=arguments) as call if function := view.builtin_name(call):
            return function == "table" or not arguments or arguments[0].span.text in ("0", "[]")
    return False


def _holder(expr: tree.Expr) -> str | None:
    """The key under which a structure is tracked: a variable's name, or `.field`."""
    match unwrapped(expr):
        case tree.Name(name=name):
            return name
        case tree.Field(field=field):
            return "." + field.name
        case tree.Unary(op="/" | "\\", operand=operand):
            return _holder(operand)
    return None


def _change_anywhere(analysis: Analysis, holder: str, empty: bool) -> tree.Node | None:
    """The first operation in the program that mutates an element of a global or a field."""
    program = analysis.program
    symbol = program.globals.get(holder)
    procedures = [
        scope.procedure
        for scope in program.procedures.values()
        if (scope.symbols.get(holder) is symbol if symbol else holder in scope.procedure.span.text)
    ]
    return _changes(procedures, empty).get(holder)


def _container(expr: tree.Expr) -> str | None:
    """For an element such as `x[i]` or `!x`, the `_holder` of `x`."""
    match unwrapped(expr):
        case tree.Subscript(base=base) | tree.Unary(op="!" | "?", operand=base):
            return _holder(base)
    return None


def _changes(procedures: list[tree.Procedure], empty: bool) -> dict[str | None, tree.Node]:
    """For each `_holder`, the first operation that mutates one of its elements.

    Holders whose elements are ever assigned are left out. If the shared structure is `empty`,
    removing from it does not count as a mutation.
    """
    changes: dict[str | None, tree.Node] = {}
    replaced = set()
    for procedure in procedures:
        nodes = list(tree.walk(procedure))
        aliases: dict[str | None, str | None] = {None: None}
        for node in nodes:
            if isinstance(node, tree.Assignment):
                replaced.add(_container(node.target))
                variable, container = _holder(node.target), _container(node.value)
                if aliases.setdefault(variable, container) != container:
                    aliases[variable] = None
        for node in nodes:
            removes = isinstance(node, tree.Call) and node.callee.span.text in REMOVING
            if (target := mutated_structure(node)) and not (empty and removes):
                changes.setdefault(_container(target) or aliases.get(_holder(target)), node)
    return {holder: node for holder, node in changes.items() if holder not in replaced}


def _fix(view: ProcedureView, assignment: tree.Assignment, call: tree.Call) -> tuple[Fix, ...]:
    target, (size, default, *_) = assignment.target, call.arguments
    in_sequence = isinstance(view.parents[assignment], tree.Procedure | tree.Compound)
    in_sequence &= assignment is not view.procedure.initial
    if not (in_sequence and view.is_discarded(assignment) and isinstance(target, tree.Name)):
        return ()
    if assignment.op != ":=" or view.count(default) != (1, 1, True) or view.has_macro(assignment):
        return ()
    filling = f"\n{indentation(assignment.span)}every !{target.name} := {default.span.text}"
    edits = (
        Replacement(size.span.after().through(default.span), ""),
        Replacement(assignment.span.after(), filling),
    )
    return (Fix("Give each element a structure of its own", edits),)


RULE = Rule(
    "shared-default",
    "`table([])` or `list(n, [])` whose element is changed in place",
    "An argument is evaluated once, and structures are not copied. So `table([])` has one list "
    "for all of its missing keys, and `list(n, [])` has the same list in each element. Changing "
    "it in place changes them all, and adds no key to the table.",
    wrong="""
procedure by_size(words)
   local groups, word
   groups := table([])
   every word := !words do
      put(groups[*word], word)
   return groups
end
""",
    right="""
procedure by_size(words)
   local groups, word
   groups := table()
   every word := !words do {
      /groups[*word] := []
      put(groups[*word], word)
      }
   return groups
end
""",
    check=check,
    fix="For a list, fills it with `every !L := …`.",
)
