"""A call, by a string, of a procedure that the linker leaves out."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from icon_ls.rules.builtin_groups import PROCEDURE_LOOKUPS
from icon_ls.rules.model import Finding, Rule, declaring
from icon_ls.rules.view import ProcedureView
from icon_ls.text.wording import series
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.structure.passing import origins
from icon_runtime.program.model import Program
from icon_runtime.program.reachability import linked_globals
from icon_runtime.syntax import tree

_MOST_NAMED = 3


def check(view: ProcedureView) -> Iterator[Finding]:
    for named in _named_by_value(view):
        names, prefixes = _strings(view, named)
        if not (names or prefixes) or not view.in_known_program:
            continue
        if lost := view.query(_dropped_among, names, prefixes, view.procedure.name.name):
            shown = [f"`{each}`" for each in lost[:_MOST_NAMED]] + ["others"] * (
                len(lost) > _MOST_NAMED
            )
            message = (
                f"the linker leaves out {series(shown)}, which the program names only in a "
                "string, so this cannot find it; declare it `invocable`"
            )
            fix = declaring("invocable " + ", ".join(f'"{each}"' for each in lost))
            yield Finding(named.span, message, (fix,), certain=not prefixes)


def _named_by_value(view: ProcedureView) -> Iterator[tree.Expr]:
    """The expressions whose value may be taken as a procedure's name."""
    for call in view.reachable(tree.Call, tree.BraceCall, tree.Apply):
        assert isinstance(call, tree.CALLS)
        symbol = view.callee(call)
        if symbol is None:
            yield call.callee
        elif isinstance(call, tree.Call) and view.builtin_name(call) in PROCEDURE_LOOKUPS:
            # `proc(s, 0)` asks for a built-in function.
            yield from () if call.arguments[1:] else call.arguments


def _strings(view: ProcedureView, named: tree.Expr) -> tuple[frozenset[str], frozenset[str]]:
    """The literals that an expression may produce, and the literal starts of other strings."""
    names, prefixes = set(), set()
    pending, seen = [named], {named}
    while pending:
        for each in origins(pending.pop()):
            sources: list[tree.Expr] = []
            match each:
                case tree.StringLiteral():
                    names.add(each.value)
                case tree.Binary(op="||", left=tree.StringLiteral(value=prefix)) if prefix:
                    prefixes.add(prefix)
                case tree.Name():
                    sources = view.values_of(each)
                case tree.Unary(op="!" | "?", operand=whole) | tree.Subscript(base=whole):
                    lists = [e for e in view.values_of(whole) if isinstance(e, tree.ListLiteral)]
                    sources = [element for literal in lists for element in literal.elements]
            pending += [source for source in sources if source not in seen]
            seen.update(sources)
    return frozenset(names), frozenset(prefixes)


def _dropped_among(
    analysis: Analysis, names: frozenset[str], prefixes: frozenset[str], caller: str
) -> tuple[str, ...]:
    """The dropped procedures and records that match, unless the caller is dropped too."""
    dropped, starts = _dropped(analysis.program), tuple(prefixes)
    if caller in dropped:
        return ()
    return tuple(each for each in dropped if each in names or each.startswith(starts))


@lru_cache(maxsize=2)
def _dropped(program: Program) -> tuple[str, ...]:
    linked = set(linked_globals(program))
    return tuple(each for each in (*program.procedures, *program.records) if each not in linked)


RULE = Rule(
    "not-invocable",
    "A call by a string of a procedure that the linker leaves out",
    "The linker keeps only the procedures and records that `main` can reach by their names. A name "
    'in a string does not count, so `"hop"(3)` is run-time error 106, and `proc("hop")` fails. An '
    "`invocable` declaration keeps them, as does `icont -fs`. This is reported where the name, or "
    "its start, is a literal in the same procedure.",
    wrong="""
procedure main()
   "hop"(3)
end

procedure hop(n)
   write(n)
end
""",
    right="""
invocable "hop"

procedure main()
   "hop"(3)
end

procedure hop(n)
   write(n)
end
""",
    check=check,
    fix="Adds the `invocable` declaration.",
)
