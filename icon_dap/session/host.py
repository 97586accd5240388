"""The host of a launched program, which connects its input and output to the editor."""

from __future__ import annotations

import io
import os
import select
import sys
from collections.abc import Callable
from pathlib import Path
from typing import IO, cast

from icon_dap.engine.errors import DebuggerError
from icon_dap.protocol.launch import LaunchOptions
from icon_dap.session.console import ConsoleStream, DebugConsole
from icon_runtime.machine.host.system import SystemHost

_NO_INPUT = (
    "The program is reading its input, but it has none here, so it gets end of file. To type, "
    'launch it with "console": "integratedTerminal". To read a file, name that in "stdin".'
)
_QUICK_BITS = 1 << 18
"""Python multiplies integers of this size in some milliseconds."""


def _multiply(a: int, b: int) -> int:
    """Multiply by Karatsuba's method, in steps short enough to let other threads run."""
    half = max(a.bit_length(), b.bit_length()) // 2
    if half < _QUICK_BITS or min(a.bit_length(), b.bit_length()) <= 64:
        return a * b
    mask = (1 << half) - 1
    high, low = _multiply(a >> half, b >> half), _multiply(a & mask, b & mask)
    middle = _multiply((a >> half) + (a & mask), (b >> half) + (b & mask)) - high - low
    return (high << 2 * half) + (middle << half) + low


def _open_input(path: Path) -> IO[bytes]:
    """Open the `stdin` file. A named pipe is opened without waiting for a writer."""
    no_wait = getattr(os, "O_NONBLOCK", 0)
    try:
        file = open(path, "rb", opener=lambda name, flags: os.open(name, flags | no_wait))  # noqa: SIM115
    except OSError as error:
        raise DebuggerError(f"cannot read {path} for `stdin`: {error.strerror}") from None
    if no_wait:
        os.set_blocking(file.fileno(), True)
    return file


class EditorHost(SystemHost):
    """Uses the editor's terminal if there is one, and otherwise the debug console."""

    def __init__(
        self, launch: LaunchOptions, console: DebugConsole, on_terminal_read: Callable[[], None]
    ) -> None:
        """`on_terminal_read` is called whenever the program is about to read its terminal."""
        path = launch.stdin and launch.cwd / launch.stdin
        stdin = _open_input(path) if path else None if launch.in_terminal else io.BytesIO()
        stdout, stderr = (
            None if launch.in_terminal else cast(IO[bytes], ConsoleStream(console, name))
            for name in ("stdout", "stderr")
        )
        super().__init__(stdin, stdout, stderr, cwd=launch.cwd)
        self.input_may_block = not os.path.isfile(path) if path else launch.in_terminal
        self._launch = launch
        self._console = console
        self._on_terminal_read = on_terminal_read
        self._has_read = False

    def _before_input(self) -> None:
        """Wait for a named pipe's writer, warn of no input, or announce a read of the terminal."""
        is_first, self._has_read, channel = not self._has_read, True, self._channels[0]
        if self._launch.stdin:
            # Until a named pipe has had a writer, a read would give end of file.
            if is_first and self.input_may_block and sys.platform != "win32":
                select.select([channel.stream], [], [])
        elif not self._launch.in_terminal:
            if is_first:
                self._console.log(_NO_INPUT)
        elif not (channel.lines or channel.unread()) and not channel.ended:
            self._on_terminal_read()

    def read_line(self, handle: int) -> str | None:
        if not handle:
            self._before_input()
        return super().read_line(handle)

    def read(self, handle: int, count: int) -> str | None:
        if not handle:
            self._before_input()
        return super().read(handle, count)

    def read_key(self, echo: bool) -> str | None:
        self._before_input()
        return super().read_key(echo)

    def power(self, base: int, exponent: int) -> int:
        """Exponentiate by squaring. Python's `**` would hold the GIL, and so block a pause."""
        result, size = 1, abs(base)
        for bit in f"{exponent:b}":
            result = _multiply(result, result)
            if bit == "1":
                result = _multiply(result, size)
        return -result if base < 0 and exponent % 2 else result
