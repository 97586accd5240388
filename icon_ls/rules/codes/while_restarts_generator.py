"""`while` over a generator, which restarts at each iteration."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.model import Finding, Rule, replacing
from icon_ls.rules.structures import constructs, mutated_structure
from icon_ls.rules.view import ProcedureView, quote
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.domain import typesets
from icon_runtime.analysis.effects.expressions import effects_in
from icon_runtime.analysis.effects.model import Effects
from icon_runtime.analysis.structure.passing import origins
from icon_runtime.analysis.structure.roles import operands
from icon_runtime.builtins.declaration import Effect
from icon_runtime.syntax import tree

_ADVANCING = Effect.HOST | Effect.RANDOM | Effect.STATE
_FILE_FUNCTIONS = frozenset({"read", "reads", "close", "seek", "where"})


def check(view: ProcedureView) -> Iterator[Finding]:
    for loop in view.reachable(tree.While):
        generator = _generator(view, loop.condition)
        if generator is None or _can_advance(view, loop, generator):
            continue
        message = (
            f"`while` evaluates {quote(generator)} anew each time round and takes its first "
            "result, which nothing in this loop changes; `every` would resume it for the next"
        )
        written = loop.mark.text == "while"
        fixes = replacing("Change `while` to `every`", loop.mark, "every") if written else ()
        yield Finding(loop.mark.through(loop.condition.span), message, fixes)


def _generator(view: ProcedureView, expr: tree.Expr) -> tree.Expr | None:
    """The generator in a condition, if only its first result can ever be used."""
    while view.count(expr).most > 1:
        if isinstance(expr, tree.Alternation):
            return None if view.count(expr.left).can_fail else expr
        own = view.own_count(expr)
        if own.most > 1:
            return expr if not isinstance(expr, tree.Call) or view.callee(expr) else None
        rest = [each for each in operands(expr) if view.count(each) != (1, 1, True)]
        if own.can_fail or len(rest) != 1:
            return None
        expr = rest[0]
    return None


def _can_advance(view: ProcedureView, loop: tree.While, generator: tree.Expr) -> bool:
    """Whether the generator's first result may differ from one iteration to the next."""
    parts = list(tree.walk(generator))
    names = {each.name for each in parts if isinstance(each, tree.Name)}
    inside = list(tree.walk(loop))
    if any(isinstance(each, tree.Broken) for each in inside) or view.nodes(tree.Capture):
        return True
    if names & _changed_names(view, inside) or any(_may_read_file(view, p) for p in parts):
        return True
    needs: Effects = view.query(effects_in, view.procedure.name.name, generator)
    does: Effects = view.query(effects_in, view.procedure.name.name, loop)
    if needs.kinds & _ADVANCING or needs.indirect or needs.opaque or needs.uses & does.assigns:
        return True
    # Unknown code runs at an indirect call, and while the procedure is suspended.
    unseen = does.indirect or any(isinstance(each, tree.Suspend) for each in inside)
    if needs.kinds & Effect.READS_SCAN and (unseen or does.kinds & Effect.MOVES_POS):
        return True
    changes = unseen or does.kinds & Effect.CHANGES_STRUCTURE
    return bool(unseen and needs.uses) or bool(
        changes and _may_mutate_input(view, inside, parts, needs)
    )


def _changed_names(view: ProcedureView, nodes: list[tree.Node]) -> set[str]:
    """The variables that are assigned, or have a part that is."""
    mutated_structure = set()
    for node in nodes:
        if isinstance(node, tree.Name) and node in view.assignments:
            mutated_structure.add(node.name)
        elif isinstance(node, tree.Assignment | tree.Augmented):
            for target in origins(node.target):
                while isinstance(target, tree.Subscript | tree.Section | tree.Field):
                    target = target.base
                if isinstance(target, tree.Name):
                    mutated_structure.add(target.name)
    return mutated_structure


def _may_mutate_input(
    view: ProcedureView, loop: list[tree.Node], parts: list[tree.Node], needs: Effects
) -> bool:
    """Whether a loop that mutates some structure may mutate one that the generator reads."""
    holders = {
        each.name
        for each in parts
        if isinstance(each, tree.Name) and view.types(each) & typesets.STRUCTURE
    }
    own = set(parts)
    named = any(isinstance(n, tree.Name) and n.name in holders and n not in own for n in loop)
    if holders and not all(
        _is_fresh(view, each) for each in filter(None, map(mutated_structure, loop))
    ):
        return True
    shared = any(isinstance(each, tree.Field | tree.Subscript) for each in parts)
    return named or shared or bool(needs.uses or needs.kinds & Effect.CHANGES_STRUCTURE)


def _is_fresh(view: ProcedureView, expr: tree.Expr) -> bool:
    """Whether an expression is a local that holds only newly created, unaliased structures."""
    if not (isinstance(expr, tree.Name) and view.is_tracked_local(expr.name)):
        return False
    return all(constructs(view, each.value) for each in view.assignments_to(expr.name))


def _may_read_file(view: ProcedureView, node: tree.Node) -> bool:
    """Whether a node is `!f` for a file, which reads the next line each time.

    If the type of `f` is unknown, its name and its other uses decide.
    """
    if not (isinstance(node, tree.Unary) and node.op == "!"):
        return False
    types = view.types(node.operand)
    if not types & typesets.FILE:
        return False
    if types != typesets.ANY or not isinstance(node.operand, tree.Name):
        return True
    name = node.operand.name
    if view.scope.symbols[name].kind == "global":
        return view.query(_is_opened, name)
    uses = (view.parents[each] for each in view.occurrences[name])
    around = (each for each, _ in view.ancestors(node) if isinstance(each, tree.Assignment))
    named = name == "f" or "file" in name or any(a.target.span.text == "line" for a in around)
    return named or any(view.builtin_name(each) in _FILE_FUNCTIONS for each in uses)


def _is_opened(analysis: Analysis, name: str) -> bool:
    """Whether a procedure that uses a global also uses `open` or `&input`."""
    return any(
        name in scope.symbols and ("open" in scope.symbols or "&input" in scope.procedure.span.text)
        for scope in analysis.program.procedures.values()
    )


RULE = Rule(
    "while-restarts-generator",
    "`while` over a generator that nothing in the loop advances",
    "The control clause of `while` is bounded: each time round it is evaluated from the start, "
    "and only its first result is taken. A generator there gives the same result for ever, unless "
    "the loop changes something that it depends on. `every` is the loop that resumes it.",
    wrong="""
procedure main()
   local i
   while i := find("a", "banana") do
      write(i)
end
""",
    right="""
procedure main()
   local i
   every i := find("a", "banana") do
      write(i)
end
""",
    check=check,
    fix="Changes `while` to `every`.",
)
