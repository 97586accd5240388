"""A local that a co-expression assigns, read outside it as if it were shared (TR 82-8a §6)."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.codes.foreign_syntax import is_loop_body
from icon_ls.rules.model import Finding, Rule
from icon_ls.rules.view import ProcedureView
from icon_runtime.program.model import DYNAMIC
from icon_runtime.syntax import tree


def check(view: ProcedureView) -> Iterator[Finding]:
    reported = set()
    for create in view.nodes(tree.Create):
        if is_loop_body(view, view.parents[create]):
            # `foreign-syntax` reports the missing `do`.
            continue
        inside = set(tree.walk(create))
        assigned = {n.name for n in inside if isinstance(n, tree.Name) and n in view.assignments}
        for name in sorted(assigned - view.untracked):
            kind = view.scope.symbols[name].kind
            if kind not in DYNAMIC or (
                kind == "undeclared" and view.may_be_declared_elsewhere(name)
            ):
                continue
            read = _stale_read(view, create, inside, name)
            if read and read not in reported:
                reported.add(read)
                braces = isinstance(view.parents[create], tree.BraceCall)
                where = "an argument in braces" if braces else "`create`"
                message = (
                    f"`{name}` is assigned inside {where}, but a co-expression has its own copy "
                    "of each local, so this one has not changed; a static or global is shared"
                )
                yield Finding(read.span, message)


def _stale_read(
    view: ProcedureView, create: tree.Create, inside: set[tree.Node], name: str
) -> tree.Name | None:
    """The next use of a name after `create`, if that use reads a copy that was not assigned."""
    occurrences = view.occurrences[name]
    last = max(index for index, each in enumerate(occurrences) if each in inside)
    later = occurrences[last + 1 :]
    call = view.parents[create]
    if isinstance(call, tree.BraceCall):
        # The callee may activate the arguments in any order, so earlier ones count too.
        siblings = {node for each in call.arguments for node in tree.walk(each)} - inside
        later = [each for each in occurrences[:last] if each in siblings] + later
    for each in later:
        owners = [p for p, _ in view.ancestors(each) if isinstance(p, tree.Create)]
        if owners and create not in tree.walk(owners[0]) and _assigns(view, owners[0], name):
            continue
        return each if view.is_read(each) and not _in_other_arm(view, create, each) else None
    return None


def _assigns(view: ProcedureView, create: tree.Create, name: str) -> bool:
    return any(each in view.assignments for each in tree.walk(create) if _is_name(each, name))


def _is_name(node: tree.Node, name: str) -> bool:
    return isinstance(node, tree.Name) and node.name == name


def _in_other_arm(view: ProcedureView, create: tree.Create, name: tree.Name) -> bool:
    """Whether control cannot flow from `create` to `name`, as between the arms of an `if`."""
    around = dict(view.ancestors(name))
    for parent, child in view.ancestors(create):
        if parent in around:
            exclusive = isinstance(parent, tree.If) and child is not parent.condition
            return exclusive or isinstance(child, tree.CaseClause)
        if isinstance(parent, tree.Return):
            return True
    return False


RULE = Rule(
    "coexpression-copy",
    "A local that is assigned in a co-expression and read outside it",
    "`create` copies the locals, and so does each argument of `p{…}`. What a co-expression "
    "assigns to its copy is seen neither by the procedure nor by another co-expression. To share "
    "a value, produce it as a result, or keep it in a static, a global or a structure.",
    wrong="""
procedure main()
   local count, lines
   count := 0
   lines := create (!&input, count +:= 1)
   while @lines
   write(count)
end
""",
    right="""
procedure main()
   local lines
   static count
   count := 0
   lines := create (!&input, count +:= 1)
   while @lines
   write(count)
end
""",
    check=check,
)
