"""The input and the output of an evaluation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

from icon_dap.engine.inspect.addresses import Address
from icon_dap.engine.inspect.stacks import CallId
from icon_runtime.machine.values.core import Value

PORT_VALUE = "_"
"""The name by which an expression can use the value at the port."""
STORED_IN_RUN = object()
"""A placeholder for a scratch variable whose value is in `Run.scratch`."""


class EvalQuery(NamedTuple):
    """An expression, the call to evaluate it in, and the limits. It is valid in every run."""

    text: str
    call_id: CallId
    results: int = 1
    """The most results to produce."""
    target: Address | None = None
    """A variable to assign the first result to."""
    seconds: float = 1.0
    scratch: Mapping[str, Value] = MappingProxyType({})
    may_define: bool = False
    """Whether the expression may create scratch variables."""


@dataclass
class EvalResult:
    values: list[Value] = field(default_factory=list)
    shown: list[str] = field(default_factory=list)
    """The text of each value, as it was before the dry run was undone."""
    output: str = ""
    changed: bool = False
    """Whether the expression changes the program's state."""
    scratch: dict[str, Value] = field(default_factory=dict)
    """The scratch variables that the expression defined or assigned to."""
    host_answers: dict[tuple[Any, ...], Any] = field(default_factory=dict)
    """The real host's answers, such as the time, for reuse whenever the evaluation is repeated."""
