"""One procedure as the rules see it."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from typing import Any, TypeVar

from icon_ls.text.wording import excerpt
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import Count
from icon_runtime.analysis.structure.passing import origins, targets
from icon_runtime.analysis.structure.roles import Role, role
from icon_runtime.program.model import Scope, Symbol
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Source, Span

_N = TypeVar("_N", bound=tree.Node)
_A = TypeVar("_A")
_Decide = Callable[["ProcedureView", tree.Node, tree.Node], bool | None]
Query = tuple[Callable[..., Any], tuple[Hashable, ...]]


def quote(node: tree.Node) -> str:
    return f"`{excerpt(node)}`"


def declaration(analysis: Analysis, name: str) -> tree.Procedure | tree.Record | None:
    """A function for `Body.ask`."""
    scope = analysis.program.procedures.get(name)
    return scope.procedure if scope else analysis.program.records.get(name)


def _is_known(analysis: Analysis) -> bool:
    return analysis.program.complete and "main" in analysis.program.procedures


class ProcedureView:
    """A rule's findings are kept while the procedure's facts hold. So a rule may learn about the
    rest of the program only from those facts, and through `ask`."""

    def __init__(self, analysis: Analysis, scope: Scope) -> None:
        self.scope = scope
        self.procedure = scope.procedure
        self.facts = analysis.facts(scope)
        self.may_be_declared = analysis.program.may_be_declared
        self.errors_fail = analysis.errors_fail
        self.answers: dict[Query, Any] = {}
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
        """Call `function(analysis, *arguments)`. After an edit it is asked again."""
        answer = self.answers[function, arguments] = function(self._analysis, *arguments)
        return answer

    def nodes(self, *kinds: type[_N]) -> list[_N]:
        """Those of each kind are in source order."""
        return [node for kind in kinds for node in self._nodes.get(kind, ())]

    def reachable(self, *kinds: type[_N]) -> list[_N]:
        """The nodes that control can reach."""
        return [node for node in self.nodes(*kinds) if node in self.facts.outcomes]

    def count(self, expr: tree.Expr) -> Count:
        outcome = self.facts.outcomes.get(expr)
        return outcome.count if outcome else counts.NEVER

    def own_count(self, expr: tree.Expr) -> Count:
        return self.facts.own.get(expr, counts.ONE)

    def types(self, expr: tree.Expr) -> int:
        outcome = self.facts.outcomes.get(expr)
        return outcome.types if outcome and outcome.count.most else 0

    def callee(self, call: tree.Node) -> Symbol | None:
        return self._analysis.callee(self.scope, call)

    def builtin_name(self, call: tree.Node) -> str | None:
        """The name of the built-in function that a node calls."""
        symbol = self.callee(call)
        return symbol.name if symbol and symbol.kind == "function" else None

    def ancestors(self, node: tree.Node) -> Iterator[tuple[tree.Node, tree.Node]]:
        """Each node around one, from the inside out, with its child on the way there."""
        while parent := self.parents.get(node):
            yield parent, node
            node = parent

    def statement_lists(self) -> Iterator[tuple[tree.Expr, ...]]:
        """Each run of expressions that semicolons or line breaks separate."""
        yield self.procedure.body
        yield from (compound.items for compound in self.nodes(tree.Compound))

    def decide_upwards(self, node: tree.Node, decide: _Decide) -> bool:
        """The first answer of `decide(self, parent, child)` on the way up, or else False.

        Answers are remembered, so asking about every term of a long chain takes linear time.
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
        """Whether something goes undone if it fails, and is not merely another way to go on."""
        return self.decide_upwards(expr, ProcedureView._needs)

    def _needs(self, parent: tree.Node, child: tree.Node) -> bool | None:
        used = role(parent, child)
        if used is Role.PASSED and isinstance(parent, tree.Parentheses | tree.Compound):
            return None
        if used is Role.CONDITION:
            return not isinstance(parent, tree.Not)
        return used in (Role.OPERAND, Role.GUARD) or isinstance(parent, tree.Case)

    def is_discarded(self, expr: tree.Expr) -> bool:
        """Whether neither its result nor its failure makes any difference."""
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
        """The nodes that hold an operation which may do something when it is resumed."""
        found: set[tree.Node] = set()
        kinds: tuple[type[tree.Node], ...] = tree.Call, tree.Assignment, tree.Unary
        for operation in self.nodes(*kinds):
            node = None if getattr(operation, "op", "") in ("/", "\\", ":=", "*") else operation
            while node and node not in found:
                found.add(node)
                node = self.parents.get(node)
        return found

    def has_macro(self, part: tree.Node | Span) -> bool:
        """Whether `$define` gave some of its text, which may differ in another configuration."""
        span = part if isinstance(part, Span) else part.span
        starts = self._expansions.get(span.source, [])
        return bisect_left(starts, span.start) < bisect_left(starts, span.end)

    @cached_property
    def _expansions(self) -> dict[Source, list[int]]:
        starts = defaultdict(list)
        for each in self.scope.module.directives.expansions:
            starts[each.span.source].append(each.span.start)
        return {source: sorted(offsets) for source, offsets in starts.items()}

    def depends_on_configuration(self, node: tree.Node) -> bool:
        """Whether it may be a test of the configuration, or of the character set."""
        return self.has_macro(node) or any(
            isinstance(each, tree.Binary)
            and all(isinstance(side, tree.StringLiteral) for side in (each.left, each.right))
            and "\\" in each.span.text
            for each in tree.walk(node)
        )

    def is_tracked_local(self, name: str) -> bool:
        """Whether it is sure to be a local or static, and all its uses are in sight."""
        kind = self.scope.symbols[name].kind
        own = kind in ("local", "static") or self.is_implicit_local(name)
        return own and name not in self.untracked

    def is_implicit_local(self, name: str) -> bool:
        """Whether it is undeclared, and no module that might join the program declares it."""
        return self.scope.symbols[name].kind == "undeclared" and not self.may_be_declared(name)

    @property
    def in_known_program(self) -> bool:
        """Whether the program has a `main`, and all of its modules are known."""
        return self.query(_is_known)

    @cached_property
    def occurrences(self) -> dict[str, list[tree.Name]]:
        found = defaultdict(list)
        for node in self.nodes(tree.Name):
            found[node.name].append(node)
        return dict(found)

    @cached_property
    def assignments(self) -> dict[tree.Name, tree.Assignment | tree.Augmented]:
        """Each name that an assignment may have as its target."""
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
        kinds = tree.Assignment, tree.Augmented
        return assignment is next(p for p, _ in self.ancestors(name) if isinstance(p, kinds))

    def is_read(self, name: tree.Name) -> bool:
        parent = self.parents[name]
        return not (isinstance(parent, tree.Assignment) and parent.op in (":=", "<-")) or (
            parent.target is not name
        )

    def assignments_to(self, name: str) -> list[tree.Assignment | tree.Augmented]:
        assignments = self.assignments
        return [assignments[each] for each in self.occurrences.get(name, ()) if each in assignments]

    @cached_property
    def untracked(self) -> frozenset[str]:
        """The names that may be read or assigned where no rule can see it."""
        symbols = self.scope.symbols
        if "variable" in symbols and symbols["variable"].kind == "function":
            return frozenset(symbols)
        return frozenset(name.name for node in self.nodes(tree.Broken) for name in node.names)
