"""How far each line is indented.

A line is indented one step from the line on which the construct around it starts. As in the
library, a closing bracket lines up with what it encloses.
"""

from __future__ import annotations

from icon_ls.text.as_written import own_declarations
from icon_runtime.syntax import tree
from icon_runtime.syntax.tokens import CLOSERS, Token

STEP = 3

_CHAINS = (tree.Binary, tree.Alternation, tree.Conjunction)
_CONTROLS = (
    *(tree.If, tree.While, tree.Until, tree.Every, tree.Repeat, tree.Suspend, tree.Scan),
    tree.CaseClause,
)
_BLOCKS = (tree.Procedure, tree.Compound, tree.Case)


class Indenter:
    """Computes the indent of each line from the syntax tree.

    For the first token of each line, in order, call `propose` and then `commit`.
    """

    def __init__(self, module: tree.Module, step: int = STEP) -> None:
        self._step = step
        self._source = module.source
        nodes = (node for each in own_declarations(module) for node in tree.walk(each))
        self._nodes = (node for node in nodes if node.span.source is module.source)
        self._next = next(self._nodes, None)
        self._enclosing: list[tree.Node] = []
        """The nodes that start before the current line's first token and contain it."""
        self._levels: dict[int, int] = {}
        """For each line, the indent from which a construct that starts on it is measured."""
        self._line_start_offsets: set[int] = set()
        self._thens: dict[tree.Node, int] = {}
        """For each `if` whose `then` starts a line, the indent of that line."""
        self._last_level = 0

    def propose(self, token: Token) -> int:
        """The standard indent for the line that starts with `token`."""
        offset = token.span.start
        while self._next and self._next.span.start < offset:
            self._leave(self._next.span.start)
            self._enclosing.append(self._next)
            self._next = next(self._nodes, None)
        self._leave(offset)
        return self._choose(token)

    def commit(self, token: Token, indent: int) -> None:
        """Record the line's actual indent, from which later lines are measured."""
        self._last_level = max(indent - self._step, 0) if token.kind in CLOSERS else indent
        self._levels[token.span.line] = self._last_level
        self._line_start_offsets.add(token.span.start)
        if token.kind == "THEN" and self._enclosing:
            self._thens[self._enclosing[-1]] = indent

    def continue_on(self, line: int) -> None:
        """Record a line that starts inside a multi-line literal."""
        self._levels[line] = self._last_level

    def _leave(self, offset: int) -> None:
        while self._enclosing and self._enclosing[-1].span.end <= offset:
            self._enclosing.pop()

    def _level(self, node: tree.Node) -> int:
        return self._levels.get(node.span.line, 0)

    def _starts_line(self, node: tree.Node) -> bool:
        return node.span.start in self._line_start_offsets

    def _choose(self, token: Token) -> int:
        if not self._enclosing or token.kind == "END":
            return 0
        depth = len(self._enclosing) - 1
        node = self._enclosing[depth]
        if isinstance(node, tree.Compound):
            return self._inside_braces(depth)
        if isinstance(node, tree.If) and token.kind == "ELSE":
            return self._else_level(depth)
        if isinstance(node, tree.If) and node.otherwise and token.span.start >= node.then.span.end:
            return self._else_level(depth) + self._step
        if isinstance(node, _CHAINS):
            while isinstance(self._enclosing[depth - 1], _CHAINS):
                depth -= 1
            node = self._enclosing[depth]
            # Operands that are already on lines of their own line up with each other.
            if self._starts_line(node) and not isinstance(self._enclosing[depth - 1], _BLOCKS):
                is_body = isinstance(self._enclosing[depth - 1], _CONTROLS)
                return self._level(node) + self._step * is_body
        return self._level(node) + self._step

    def _else_level(self, depth: int) -> int:
        """An `else` lines up with a `then` that starts a line, or the first `if` of its chain."""
        if self._enclosing[depth] in self._thens:
            return self._thens[self._enclosing[depth]]
        while isinstance(outer := self._enclosing[depth - 1], tree.If):
            if outer.otherwise is not self._enclosing[depth] or self._starts_line(outer.otherwise):
                break
            depth -= 1
        node = self._enclosing[depth]
        return self._level(node) + (0 if self._starts_line(node) else self._step)

    def _inside_braces(self, depth: int) -> int:
        braces, parent = self._enclosing[depth], self._enclosing[depth - 1]
        if not isinstance(parent, _CONTROLS):
            return self._level(braces) + self._step
        if self._starts_line(braces):
            return self._level(braces)
        # The brace may end a condition of several lines, which are indented further.
        if isinstance(parent, tree.If) and parent.otherwise is braces:
            return self._level(braces) + self._step
        return self._level(parent) + self._step
