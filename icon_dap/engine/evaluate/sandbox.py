"""The limits on an evaluation: the sizes of its values, its memory, and its use of the host."""

from __future__ import annotations

from typing import Any

from icon_dap.engine.evaluate.query import EvalResult
from icon_dap.engine.running.host_calls import forwarding
from icon_runtime.machine.host.requests import Host, Refused

MAX_VALUE_SIZE = 1 << 25
"""In bytes or elements."""
MAX_INTEGER_BITS = 1 << 19
MAX_MEMORY = 512 << 20
"""In bytes."""
_READ_ONLY_CALLS = ("getenv", "local_time", "processor_time", "name")


@forwarding
class SandboxHost(Host):
    """Captures console output, allows read-only calls, and raises `Refused` for any other."""

    def __init__(self, real_host: Host, result: EvalResult) -> None:
        self._real_host = real_host
        self._result = result

    def handle_call(self, name: str, arguments: tuple[Any, ...]) -> Any:
        result = self._result
        if name in ("write", "hold", "flush") and arguments[0] in (1, 2):
            if len(result.output) < MAX_VALUE_SIZE:
                result.output += "".join(arguments[1:])
            return True
        if name not in _READ_ONLY_CALLS:
            raise Refused
        if (name, arguments) not in result.host_answers:
            result.host_answers[name, arguments] = getattr(self._real_host, name)(*arguments)
        return result.host_answers[name, arguments]
