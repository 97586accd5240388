"""The input and the output of an evaluation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

from icon_dap.engine.inspect.addresses import Address
from icon_dap.engine.inspect.stacks import CallId
from icon_dap.engine.running.run import Run
from icon_runtime.machine.code import Port
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import Value, new_list
from icon_runtime.machine.values.variables import peek

PORT_VALUE = "_"
"""The name by which an expression can use the value at the port."""
STORED_IN_RUN = object()
"""A placeholder for a scratch variable whose value is in `Run.scratch`."""


def port_value(run: Run) -> Value:
    """The value of `_`. Before a call of a built-in function, it is a list of the arguments."""
    number, value = run.last_port
    if run.build.sites[number].port is Port.APPLY and value:
        arguments = new_list([*map(peek, value[1])])
        # Give the serial number back, so that the program's own lists are numbered as usual.
        M.lists -= 1
        return arguments
    return None if isinstance(value, tuple) else value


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
