"""TODO."""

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
"""Stands for a scratch variable's value that is kept in `Run.scratch`."""


class EvalQuery(NamedTuple):
    text: str
    call_id: CallId
    results: int = 1
    """The most that are wanted."""
    target: Address | None = None
    """A variable to give the first result to."""
    seconds: float = 1.0
    scratch: Mapping[str, Value] = MappingProxyType({})
    may_define: bool = False
    """Whether it may make new scratch variables."""


@dataclass
class EvalResult:
    values: list[Value] = field(default_factory=list)
    shown: list[str] = field(default_factory=list)
    """The values as they looked before the trial was undone."""
    output: str = ""
    changed: bool = False
    scratch: dict[str, Value] = field(default_factory=dict)
    """The scratch variables that it has defined or assigned to."""
    host_answers: dict[tuple[Any, ...], Any] = field(default_factory=dict)
    """What the outside said, to be said again whenever the evaluation is repeated."""
