"""What the compiler may rely on: the analysis, and a few plain questions about the tree."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from icon_runtime.analysis import Analysis
from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.builtins.declaration import TYPES, Effect, Function
from icon_runtime.compiler import lines
from icon_runtime.program.model import Program, Scope, Symbol
from icon_runtime.syntax import tree

_WRITING = Effect.MOVES_POS | Effect.CHANGES_STRUCTURE | Effect.STATE
_TAKE_VARIABLES = frozenset({":=", "<-", ":=:", "<->", "name"})


class Features(NamedTuple):
    """Costly parts of the language, which a program pays for only if it can reach them."""

    forgiving: bool = False
    """`&error` may be set, so that any operation may fail."""
    tracing: bool = False
    reflective: bool = False
    """Locals may be reached by name."""
    passes_variables: bool = False
    """A call through a value may reach `name` or an assignment operator."""
    captures: bool = False
    changes_subject: bool = False
    """`&subject` may be another string when a matching function is resumed."""
    pushes: bool = False


def _read_subjects(node: tree.Node, scope: Scope, analysis: Analysis | None) -> Iterator[tree.Node]:
    """The operands that it only dereferences; for a substring, the string that it is part of."""
    operands: Iterable[tree.Node] = ()
    match node:
        case tree.Binary(op=op) if op != "@":
            operands = node.left, node.right
        case tree.Unary(op="*" | "."):
            operands = (node.operand,)
        case tree.Assignment(op=":=" | "<-") | tree.Augmented():
            operands = (node.value,)
        case tree.Scan():
            operands = (node.subject,)
        case tree.Call(callee=tree.Name(name=name)):
            if analysis and analysis.is_constant(scope.symbols[name]):
                operands = node.arguments
    for operand in operands:
        while isinstance(operand, (tree.Subscript, tree.Section)):
            operand = operand.base
        yield operand


def features(scopes: Iterable[Scope], analysis: Analysis | None) -> Features:
    keywords, strings, called, named = set(), set(), set(), []
    functions: set[str] = set()
    captures = changes_subject = False
    for scope in scopes:
        subjects: set[tree.Node] = set()
        functions.update(name for name, s in scope.symbols.items() if s.kind == "function")
        for node in tree.walk(scope.procedure):
            if isinstance(node, tree.Name):
                if node.name == "name" and scope.symbols["name"].kind == "function":
                    named.append((node, scope.symbols["name"]))
            elif isinstance(node, tree.Call):
                called.add(node.callee)
            elif isinstance(node, tree.StringLiteral):
                strings.add(node.value)
            elif isinstance(node, tree.Keyword):
                keywords.add(node.name)
                if node.name == "subject":
                    subjects.add(node)
            elif isinstance(node, tree.Capture):
                captures = True
            elif isinstance(node, tree.Create):
                # Activation leaves the scanning environment as it is.
                changes_subject = True
        for node in tree.walk(scope.procedure) if subjects else ():
            subjects.difference_update(_read_subjects(node, scope, analysis))
        changes_subject |= bool(subjects)
    by_name = functions | strings
    any_keyword = "variable" in by_name and any(text.startswith("&") for text in strings)
    return Features(
        forgiving=any_keyword or "error" in keywords,
        tracing=any_keyword or bool(keywords & {"trace", "level"}),
        reflective=bool(by_name & {"variable", "display"}) or "dump" in keywords,
        passes_variables=bool(strings & _TAKE_VARIABLES)
        or any(
            node not in called or not (analysis and analysis.is_constant(symbol))
            for node, symbol in named
        ),
        captures=captures or not analysis,
        changes_subject=changes_subject or "variable" in by_name or not analysis,
        pushes="push" in by_name or not analysis,
    )


def own_nodes(root: tree.Node) -> Iterator[tree.Node]:
    """The nodes that run when `root` does: not the bodies of `create` and `$`."""
    pending = [root]
    while pending:
        yield (node := pending.pop())
        if not isinstance(node, (tree.Create, tree.Capture)):
            pending.extend(tree.children(node))


class Conduct(NamedTuple):
    writes: bool
    """It may change the value of some variable."""
    generates: bool


class Facts:
    """Without an analysis nothing is assumed, so more code can join the program later."""

    def __init__(
        self, program: Program, analysis: Analysis | None, used: Features, *, trust_types: bool
    ) -> None:
        self.program = program
        self.features = used
        self._analysis = analysis
        self._trusted = analysis if trust_types else None
        self._conduct: dict[tree.Node, Conduct] = {}
        self._following: dict[tree.Procedure, dict[tree.Expr, lines.Line]] = {}
        self.fields: set[str] | None = None
        """The fields of the records that are linked, if they are all known."""
        self._suspends: dict[tree.Procedure, bool] = {}

    def types(self, node: tree.Expr) -> frozenset[str]:
        return self._trusted.shape(node).types if self._trusted else TYPES

    def inferred_types(self, node: tree.Expr) -> frozenset[str]:
        """The same, whether they are trusted or not."""
        return self._analysis.shape(node).types if self._analysis else TYPES

    def call_can_fail(self, procedure: str) -> bool:
        return not self._trusted or self._trusted.summary(procedure).can_fail

    def returns_variables(self, procedure: str) -> bool:
        return not self._analysis or self._analysis.summary(procedure).variable

    def suspends(self, procedure: tree.Procedure) -> bool:
        if procedure not in self._suspends:
            self._suspends[procedure] = any(
                isinstance(node, tree.Suspend) for node in own_nodes(procedure)
            )
        return self._suspends[procedure]

    def following(self, procedure: tree.Procedure) -> dict[tree.Expr, lines.Line]:
        if procedure not in self._following:
            self._following[procedure] = lines.following(procedure)
        return self._following[procedure]

    def fixed_callee(self, callee: tree.Expr, scope: Scope) -> Symbol | None:
        """The procedure, record or function that is called, if it can be no other."""
        if not (self._analysis and isinstance(callee, tree.Name)):
            return None
        symbol = scope.symbols[callee.name]
        fixed = symbol.kind in ("procedure", "record", "function")
        return symbol if fixed and self._analysis.is_constant(symbol) else None

    def conduct(self, node: tree.Node, scope: Scope) -> Conduct:
        if (known := self._conduct.get(node)) is None:
            writes, generates = self._own_conduct(node, scope)
            if not isinstance(node, (tree.Create, tree.Capture)):
                for child in tree.children(node):
                    below = self.conduct(child, scope)
                    writes |= below.writes
                    generates |= below.generates
            known = self._conduct[node] = Conduct(writes, generates)
        return known

    def _own_conduct(self, node: tree.Node, scope: Scope) -> tuple[bool, bool]:
        match node:
            case tree.Assignment() | tree.Augmented() | tree.Scan() | tree.Suspend():
                return True, False
            case tree.Unary(op="@" | "=") | tree.Binary(op="@"):
                return True, False
            case tree.Unary(op="!"):
                return self.features.captures, True
            case tree.Alternation() | tree.RepeatedAlternation() | tree.ToBy():
                return False, True
            case tree.Keyword():
                return False, KEYWORDS[node.name].generates
            case tree.Call(callee=tree.NumberLiteral()):
                return False, False
            case tree.Call() if symbol := self.fixed_callee(node.callee, scope):
                if symbol.kind == "function":
                    return _function_conduct(FUNCTIONS[symbol.name])
                return symbol.kind == "procedure", False
            case tree.Call() | tree.BraceCall() | tree.Apply():
                return True, True
        return False, False


def _function_conduct(function: Function) -> tuple[bool, bool]:
    return bool(function.effects & _WRITING), function.generates
