"""`ProcedureView`: the interface through which a rule inspects one procedure."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from typing import Any, TypeVar

from icon_ls.rules.builtin_groups import VARIABLE_LOOKUPS
from icon_ls.text.wording import excerpt
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.domain import counts, typesets
from icon_runtime.analysis.domain.counts import Count
from icon_runtime.analysis.structure.passing import origins, targets, unwrapped
from icon_runtime.analysis.structure.roles import Role, role
from icon_runtime.program.model import Scope, Symbol
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Source, Span

_N = TypeVar("_N", bound=tree.Node)
_A = TypeVar("_A")
_Decide = Callable[["ProcedureView", tree.Node, tree.Node], bool | None]
Query = tuple[Callable[..., Any], tuple[Hashable, ...]]
"""A function and its arguments, as passed to `ProcedureView.query`."""


def quote(node: tree.Node) -> str:
    """An excerpt of a node in backquotes, for a message."""
    return f"`{excerpt(node)}`"


def declaration(analysis: Analysis, name: str) -> tree.Procedure | tree.Record | None:
    """The procedure or record with a given name. Call it through `ProcedureView.query`."""
    scope = analysis.program.procedures.get(name)
    return scope.procedure if scope else analysis.program.records.get(name)


def _is_known(analysis: Analysis) -> bool:
    return analysis.program.complete and "main" in analysis.program.procedures


class ProcedureView:
    """One procedure's syntax tree, with parent links and the results of its analysis.

    A rule's findings are cached for as long as the procedure's `facts` are unchanged. So a rule
    must read the rest of the program only through `facts` and `query`, or its findings go stale.
    """

    def __init__(self, analysis: Analysis, scope: Scope) -> None:
        self.scope = scope
        self.procedure = scope.procedure
        self.facts = analysis.facts(scope)
        self.may_be_declared_elsewhere = analysis.program.may_be_declared_elsewhere
        self.errors_as_failure = analysis.errors_as_failure
        self.answers: dict[Query, Any] = {}
        """The result of each `query` so far, which the checker compares after an edit."""
        self.parents: dict[tree.Node, tree.Node] = {}
        self._analysis = analysis
        self._decided: dict[_Decide, dict[tree.Node, bool]] = defaultdict(dict)
        self._nodes: dict[type, list[Any]] = defaultdict(list)
        pending: list[tree.Node] = [self.procedure]
        while pending:
            node = pending.pop()
            self._nodes[type(node)].append(node)
            if type(node) is not tree.Name:
                for child in reversed(tree.child_list(node)):
                    self.parents[child] = node
                    pending.append(child)

    def query(self, function: Callable[..., _A], *arguments: Hashable) -> _A:
        """Call `function(analysis, *arguments)`, and record the result as a dependency.

        After an edit the call is repeated, and the rules run again if the result differs.
        """
        answer = self.answers[function, arguments] = function(self._analysis, *arguments)
        return answer

    def nodes(self, *kinds: type[_N]) -> list[_N]:
        """The nodes of the given classes, grouped by class and in source order within each."""
        return [node for kind in kinds for node in self._nodes.get(kind, ())]

    def reachable(self, *kinds: type[_N]) -> list[_N]:
        """Like `nodes`, but only those that control can reach."""
        return [node for node in self.nodes(*kinds) if node in self.facts.results]

    def count(self, expr: tree.Expr) -> Count:
        """Bounds on the number of an expression's results. `NEVER` if it is unreachable."""
        outcome = self.facts.results.get(expr)
        return outcome.count if outcome else counts.NEVER

    def own_count(self, expr: tree.Expr) -> Count:
        """Bounds on the number of an operation's results for one choice of operands."""
        return self.facts.own_counts.get(expr, counts.ONE)

    def types(self, expr: tree.Expr) -> int:
        """The possible types of an expression's results, as a `typesets` mask. 0 if it has none."""
        outcome = self.facts.results.get(expr)
        return outcome.types if outcome and outcome.count.most else 0

    def is_only(self, expr: tree.Expr, types: int) -> bool:
        """Whether an expression has results, and each has one of the given types."""
        found = self.types(expr) & typesets.ANY
        return bool(found) and not found & ~types

    def is_called(self, expr: tree.Expr) -> bool:
        """Whether an expression is the callee of a call."""
        return isinstance(parent := self.parents[expr], tree.CALLS) and parent.callee is expr

    def values_of(self, expr: tree.Expr) -> list[tree.Expr]:
        """All that is assigned to a local, if only `:=` assigns to it. Otherwise just `expr`."""
        expr = unwrapped(expr)
        if isinstance(expr, tree.Name) and self.is_tracked_local(expr.name):
            assignments = self.assignments_to(expr.name)
            if assignments and all(each.op == ":=" for each in assignments):
                return [unwrapped(each.value) for each in assignments]
        return [expr]

    def callee(self, call: tree.Node) -> Symbol | None:
        """The procedure, record or function that a node is known to call."""
        return self._callees.get(call)

    @cached_property
    def _callees(self) -> dict[tree.Node, Symbol | None]:
        kinds: tuple[type[tree.Expr], ...] = tree.CALLS
        return {call: self._analysis.callee(self.scope, call) for call in self.nodes(*kinds)}

    def builtin_name(self, call: tree.Node) -> str | None:
        """The name of the built-in function that a node calls."""
        symbol = self.callee(call)
        return symbol.name if symbol and symbol.kind == "function" else None

    def ancestors(self, node: tree.Node) -> Iterator[tuple[tree.Node, tree.Node]]:
        """Yield `(parent, child)` for each step from a node up to the procedure."""
        while parent := self.parents.get(node):
            yield parent, node
            node = parent

    def statement_lists(self) -> Iterator[tuple[tree.Expr, ...]]:
        """The procedure's body, and the contents of each `{…}`."""
        yield self.procedure.body
        yield from (compound.items for compound in self.nodes(tree.Compound))

    def decide_upwards(self, node: tree.Node, decide: _Decide) -> bool:
        """Walk up from a node, and return the first non-None `decide(self, parent, child)`.

        The default is False. Results are memoised, so asking about every term of a long chain takes
        linear time.
        """
        known, path, answer = self._decided[decide], [], None
        for parent, child in self.ancestors(node):
            path.append(child)
            answer = known[child] if child in known else decide(self, parent, child)
            if answer is not None:
                break
        known.update(dict.fromkeys(path, bool(answer)))
        return bool(answer)

    def is_needed(self, expr: tree.Expr) -> bool:
        """Whether an expression's failure skips work: it is an operand, guard or condition."""
        return self.decide_upwards(expr, ProcedureView._needs)

    def _needs(self, parent: tree.Node, child: tree.Node) -> bool | None:
        used = role(parent, child)
        if used is Role.PASSED and isinstance(parent, tree.Parentheses | tree.Compound):
            return None
        if used is Role.CONDITION:
            return not isinstance(parent, tree.Not)
        return used in (Role.OPERAND, Role.GUARD) or isinstance(parent, tree.Case)

    def is_discarded(self, expr: tree.Expr) -> bool:
        """Whether neither an expression's result nor its failure has any effect."""
        return self.decide_upwards(expr, ProcedureView._discards)

    def _discards(self, parent: tree.Node, child: tree.Node) -> bool | None:
        if (used := role(parent, child)) is not Role.PASSED:
            return used is Role.STATEMENT
        match parent:
            case tree.Alternation(left=left) if child is left:
                return False
            case tree.Conjunction(left=before) | tree.Scan(subject=before):
                if self.count(before).most > 1 or before in self._undoable:
                    return False
            case tree.RepeatedAlternation() | tree.Parentheses(items=(_, _, *_)):
                return False
        return None

    @cached_property
    def _undoable(self) -> set[tree.Node]:
        """The nodes that contain an operation which may have an effect when it is resumed."""
        found: set[tree.Node] = set()
        kinds: tuple[type[tree.Node], ...] = tree.Call, tree.Assignment, tree.Unary
        for operation in self.nodes(*kinds):
            node = None if getattr(operation, "op", "") in ("/", "\\", ":=", "*") else operation
            while node and node not in found:
                found.add(node)
                node = self.parents.get(node)
        return found

    def is_timed(self, expr: tree.Expr) -> bool:
        """Whether an expression is the whole body of `every 1 to n do`, as in a benchmark."""
        loop = self.parents[expr]
        return isinstance(loop, tree.Every) and isinstance(loop.generator, tree.ToBy)

    def has_macro(self, part: tree.Node | Span) -> bool:
        """Whether some text uses a `$define`, whose value may differ in another configuration."""
        span = part if isinstance(part, Span) else part.span
        starts = self._expansions.get(span.source, [])
        return bisect_left(starts, span.start) < bisect_left(starts, span.end)

    @cached_property
    def _expansions(self) -> dict[Source, list[int]]:
        """The sorted offsets of the macro uses in each source."""
        starts = defaultdict(list)
        for each in self.scope.module.directives.expansions:
            starts[each.span.source].append(each.span.start)
        return {source: sorted(offsets) for source, offsets in starts.items()}

    def depends_on_configuration(self, node: tree.Node) -> bool:
        """Whether a node uses a macro, or may test the character set by comparing escapes."""
        return self.has_macro(node) or any(
            isinstance(each, tree.Binary)
            and all(isinstance(side, tree.StringLiteral) for side in (each.left, each.right))
            and "\\" in each.span.text
            for each in tree.walk(node)
        )

    def is_tracked_local(self, name: str) -> bool:
        """Whether a name is certainly a local or static, and all its uses can be seen."""
        kind = self.scope.symbols[name].kind
        own = kind in ("local", "static") or self.is_implicit_local(name)
        return own and name not in self.untracked

    def is_implicit_local(self, name: str) -> bool:
        """Whether a name is undeclared, and no module that might join the program declares it."""
        return self.scope.symbols[name].kind == "undeclared" and not self.may_be_declared_elsewhere(
            name
        )

    @property
    def in_known_program(self) -> bool:
        """Whether the program has a `main`, and all of its modules are known."""
        return self.query(_is_known)

    @cached_property
    def occurrences(self) -> dict[str, list[tree.Name]]:
        """The uses of each name, in source order."""
        found = defaultdict(list)
        for node in self.nodes(tree.Name):
            found[node.name].append(node)
        return dict(found)

    @cached_property
    def assignments(self) -> dict[tree.Name, tree.Assignment | tree.Augmented]:
        """For each name node that may be assigned to, the assignment."""
        nodes: list[tree.Assignment | tree.Augmented] = [
            *self.nodes(tree.Assignment),
            *self.nodes(tree.Augmented),
        ]
        return {
            origin: node
            for node in nodes
            for target in targets(node)
            for origin in origins(target)
            if isinstance(origin, tree.Name) and self._innermost(origin, node)
        }

    def _innermost(self, name: tree.Name, assignment: tree.Expr) -> bool:
        """Whether `assignment` is the nearest assignment that encloses `name`."""
        kinds = tree.Assignment, tree.Augmented
        return assignment is next(p for p, _ in self.ancestors(name) if isinstance(p, kinds))

    def is_read(self, name: tree.Name) -> bool:
        """Whether a use of a name is anything but the direct target of `:=` or `<-`."""
        parent = self.parents[name]
        return not (isinstance(parent, tree.Assignment) and parent.op in (":=", "<-")) or (
            parent.target is not name
        )

    def assignments_to(self, name: str) -> list[tree.Assignment | tree.Augmented]:
        assignments = self.assignments
        return [assignments[each] for each in self.occurrences.get(name, ()) if each in assignments]

    @cached_property
    def untracked(self) -> frozenset[str]:
        """The names that may be accessed invisibly: by `variable()`, or in unparsable code."""
        symbols = self.scope.symbols
        if any(name in symbols and symbols[name].kind == "function" for name in VARIABLE_LOOKUPS):
            return frozenset(symbols)
        return frozenset(name.name for node in self.nodes(tree.Broken) for name in node.names)
