"""A local that a co-expression assigns, read outside it as if it were shared (TR 82-8a §6)."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.body import Body
from icon_ls.rules.model import Finding, Rule
from icon_runtime.program.model import DYNAMIC
from icon_runtime.syntax import tree


def check(body: Body) -> Iterator[Finding]:
    reported = set()
    for create in body.nodes(tree.Create):
        inside = set(tree.walk(create))
        assigned = {n.name for n in inside if isinstance(n, tree.Name) and n in body.assignments}
        for name in sorted(assigned - body.obscure):
            kind = body.scope.symbols[name].kind
            if kind not in DYNAMIC or (kind == "undeclared" and body.may_be_declared(name)):
                continue
            read = _stale_read(body, create, inside, name)
            if read and read not in reported:
                reported.add(read)
                braces = isinstance(body.parents[create], tree.BraceCall)
                where = "an argument in braces" if braces else "`create`"
                message = (
                    f"`{name}` is assigned inside {where}, but a co-expression has its own copy "
                    "of each local, so this one has not changed; a static or global is shared"
                )
                yield Finding(read.span, message)


def _stale_read(
    body: Body, create: tree.Create, inside: set[tree.Node], name: str
) -> tree.Name | None:
    """The next use of the name, if that reads it and does not belong to another copy."""
    occurrences = body.occurrences[name]
    last = max(index for index, each in enumerate(occurrences) if each in inside)
    later = occurrences[last + 1 :]
    call = body.parents[create]
    if isinstance(call, tree.BraceCall):
        # The arguments may take turns, so one on the left may come after it.
        siblings = {node for each in call.arguments for node in tree.walk(each)} - inside
        later = [each for each in occurrences[:last] if each in siblings] + later
    for each in later:
        owners = [p for p, _ in body.ancestors(each) if isinstance(p, tree.Create)]
        if owners and create not in tree.walk(owners[0]) and _assigns(body, owners[0], name):
            continue
        return each if body.is_read(each) and not _in_other_arm(body, create, each) else None
    return None


def _assigns(body: Body, create: tree.Create, name: str) -> bool:
    return any(each in body.assignments for each in tree.walk(create) if _is(each, name))


def _is(node: tree.Node, name: str) -> bool:
    return isinstance(node, tree.Name) and node.name == name


def _in_other_arm(body: Body, create: tree.Create, name: tree.Name) -> bool:
    """Whether control cannot pass from the one to the other."""
    around = dict(body.ancestors(name))
    for parent, child in body.ancestors(create):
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
