"""Explains why a statement that a step passed over has failed."""

from __future__ import annotations

from icon_runtime.inspection.display import quoted
from icon_runtime.inspection.narration import contains, describe
from icon_runtime.machine.code import Port, Site
from icon_runtime.machine.values.core import Value
from icon_runtime.program.origins import Origins
from icon_runtime.syntax import tree


class FailureTracker:
    """Follows one call's ports.

    Its `str` says which expression failed last and why, or is empty.
    """

    def __init__(self, origins: Origins) -> None:
        self._origins = origins
        self._node: tree.Node | None = None
        """The expression that failed last, unless an enclosing one has since produced a result."""
        self._why = ""
        """The value that `_cause` had when `_node` failed."""
        self._cause = ""
        """A description of the operation that started the current failure."""
        self._ran_out = False
        """Whether that operation is a generator that ended after producing some results."""
        self._last: Port | None = None

    def on_port(self, site: Site, value: Value) -> None:
        port, node = site.port, site.node
        if port is Port.APPLY:
            return
        # `not` and `&fail` fail although no operand has failed.
        unprompted = self._last in (Port.START, Port.RESULT) and not isinstance(node, tree.LOOPS)
        if port in (Port.START, Port.RESULT):
            self._cause, self._ran_out = "", False
            if port is Port.RESULT and self._node and contains(node, self._node):
                self._node = None
        elif port is Port.DEPLETED:
            own = not (value or isinstance(node, tree.Alternation | tree.RepeatedAlternation))
            if own or not self._cause:
                self._cause, self._ran_out = describe(site, value), bool(value)
        elif port is Port.REJECT or (port is Port.FAIL and unprompted):
            self._cause, self._ran_out = describe(site, value), False
        if port is Port.FAIL:
            if not isinstance(node, tree.LOOPS):
                self._node, self._why = node, self._cause
            elif self._ran_out or (not self._cause and self._last is not Port.FAIL):
                # A loop that ends normally is not reported as a failure.
                self._node = None
        self._last = port

    def __str__(self) -> str:
        if not self._node or not self._why:
            return ""
        failed = f"{quoted(self._node)} failed"
        said = self._why if self._why.startswith(failed) else f"{failed}, because {self._why}"
        return f"line {self._origins.of(self._node.span).line}: {said}"
