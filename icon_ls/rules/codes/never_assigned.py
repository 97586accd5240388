"""A local that is read or called, but never set."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

from icon_ls.rules.habits import booleans, foreign_names
from icon_ls.rules.library import modules_declaring
from icon_ls.rules.model import Finding, Fix, Replacement, Rule, declaring
from icon_ls.rules.spelling import nearest
from icon_ls.rules.view import ProcedureView
from icon_ls.text.wording import series
from icon_runtime.analysis import Analysis
from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.program.model import Program
from icon_runtime.program.reachability import linked_globals

_DECLARATION = re.compile(r"^\s*(?:procedure|record|global)\s+(\w+(?:\s*,\s*\w+)*)", re.MULTILINE)
_MANY = 10
_SUGGESTIONS = 20
"""The most spelling suggestions for one procedure, since each searches all the names."""


def is_never_assigned(view: ProcedureView, name: str) -> bool:
    if not view.is_tracked_local(name) or view.assignments_to(name) or name == "main":
        return False
    return not view.query(is_in_skipped_text, name)


def is_in_skipped_text(analysis: Analysis, name: str) -> bool:
    """Whether text that `$ifdef` skips may define, declare or assign a name."""
    own = analysis.module.directives.skipped
    return name in _declared_in_skipped_text(analysis.program) or any(
        re.search(rf"\b{name}\b", each.text) for each in own
    )


@lru_cache(maxsize=2)
def _declared_in_skipped_text(program: Program) -> frozenset[str]:
    texts = (each.text for module in program.modules for each in module.directives.skipped)
    lists = (each for text in texts for each in _DECLARATION.findall(text))
    return frozenset(name for each in lists for name in re.findall(r"\w+", each))


def check(view: ProcedureView) -> Iterator[Finding]:
    names = [name for name in view.occurrences if is_never_assigned(view, name)]
    for index, name in enumerate(names):
        uses = view.occurrences[name]
        called = view.is_called(uses[0])
        if found := _foreign_or_unlinked(view, name, called):
            defined_elsewhere = called and _may_be_defined_elsewhere(view, name, called)
            yield found._replace(severity="info") if defined_elsewhere else found
            continue
        if declared := view.scope.symbols[name].kind != "undeclared":
            message = f"`{name}` is never assigned, so it is always null"
        elif called:
            message = f"no procedure is named `{name}`, so this calls a local that is always null"
        else:
            message = f"`{name}` is neither declared nor assigned, so it is a local, always null"
        fixes: tuple[Fix, ...] = ()
        meant = _suggestion(view, name, called) if index < _SUGGESTIONS else None
        if meant:
            message += f"; did you mean `{meant}`?"
            if all(each.span.text == name for each in uses):
                fixes = (
                    Fix(f"Change to `{meant}`", tuple(Replacement(u.span, meant) for u in uses)),
                )
        defined_elsewhere = not (meant or declared) and _may_be_defined_elsewhere(
            view, name, called
        )
        certain = called and view.in_known_program and not view.errors_as_failure
        yield Finding(uses[0].span, message, fixes, "info" if defined_elsewhere else None, certain)


def _foreign_or_unlinked(view: ProcedureView, name: str, called: bool) -> Finding | None:
    """The finding for a name that another language has, or that a library module declares."""
    if view.scope.symbols[name].kind != "undeclared":
        return None
    habit = booleans.mistaken(view, name) or foreign_names.mistaken(view, name)
    if habit or not called:
        return habit
    modules = view.query(modules_declaring, name)
    if not modules:
        return None
    where = series([f"`{each}`" for each in modules], "or")
    message = f"`{name}` is in the library module {where}, which this program does not link"
    fixes = [declaring(f"link {each}") for each in modules]
    uses = view.occurrences[name]
    if meant := _suggestion(view, name, called):
        edits = tuple(Replacement(each.span, meant) for each in uses)
        if all(each.span.text == name for each in uses):
            fixes.append(Fix(f"Change to `{meant}`", edits))
    return Finding(uses[0].span, message, tuple(fixes), certain=view.in_known_program)


def _may_be_defined_elsewhere(view: ProcedureView, name: str, called: bool) -> bool:
    """Whether a name looks like a procedure or global that the module's user is to declare."""
    if view.in_known_program:
        return called and view.query(_is_framework)
    return called or view.query(_count_undeclared_uses, name) > 1


def _count_undeclared_uses(analysis: Analysis, name: str) -> int:
    """The number of procedures that use a name without declaring it."""
    return sum(name in each.undeclared for each in analysis.program.procedures.values())


def _is_framework(analysis: Analysis) -> bool:
    return _leaves_many_unused(analysis.program)


@lru_cache(maxsize=2)
def _leaves_many_unused(program: Program) -> bool:
    """Whether the main file has many procedures that `main` cannot reach.

    Such a file is probably meant to be translated together with another.
    """
    main = program.main_module
    own = {name for name, scope in program.procedures.items() if scope.module is main}
    return "main" in own and len(own) >= _MANY and len(own - set(linked_globals(program))) >= _MANY


def _suggestion(view: ProcedureView, name: str, called: bool) -> str | None:
    """The keyword, variable or global of which a name is probably a misspelling."""
    if name in KEYWORDS and not called and len(name) > 1:
        return "&" + name
    variables = [
        each
        for each, symbol in view.scope.symbols.items()
        if symbol.kind == "parameter" or (symbol.kind != "function" and view.assignments_to(each))
    ]
    local = nearest(name, variables)
    if (local and not called) or view.scope.symbols[name].kind != "undeclared":
        return local
    return view.query(_nearest_global, name, called) or local


def _nearest_global(analysis: Analysis, name: str, called: bool) -> str | None:
    return _nearest_among(name, _globals(analysis.program, called))


@lru_cache(maxsize=2)
def _globals(program: Program, called: bool) -> frozenset[str]:
    if called:
        return frozenset({*program.procedures, *program.records, *FUNCTIONS})
    return frozenset(name for name, symbol in program.globals.items() if symbol.kind != "function")


_nearest_among = lru_cache(maxsize=256)(nearest)


RULE = Rule(
    "never-assigned",
    "A local that is read or called, but never set",
    "A name that is not declared anywhere is a local, and a local is null until it is assigned. "
    "So a misspelt name, or a procedure whose module is not linked, is no error until it is used. "
    "While [the program is not fully known](programs.md), only declared locals are reported. In "
    "a module of no known program, and in a file whose `main` leaves many procedures unused, a "
    "missing procedure or shared name may come from another file, and is only noted.",
    wrong="""
procedure main()
   local total
   total := 42
   write(totl)
end
""",
    right="""
procedure main()
   local total
   total := 42
   write(total)
end
""",
    check=check,
    fix="Changes the name to the nearest one that has a value, adds the `link` of a library "
    "procedure, or rewrites another language's `len`, `true` and the like.",
)
