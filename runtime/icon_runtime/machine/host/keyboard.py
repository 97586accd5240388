"""Reading single keys from a terminal, without waiting for a whole line."""

from __future__ import annotations

import select
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from icon_runtime.machine.host.channels import Channel


def descriptor(stream: IO[bytes]) -> int | None:
    try:
        return stream.fileno()
    except (OSError, ValueError, AttributeError):
        return None


def _is_terminal(stream: IO[bytes]) -> bool:
    return descriptor(stream) is not None and stream.isatty()


if sys.platform == "win32":
    import msvcrt

    def read_key(channel: Channel, echo: bool) -> str | None:
        if not _is_terminal(channel.stream):
            return channel.fetch(1) or None
        return (msvcrt.getche() if echo else msvcrt.getch()).decode("latin-1")

    def key_waiting(channel: Channel) -> bool:
        return not _is_terminal(channel.stream) or bool(msvcrt.kbhit())

else:
    import termios

    _LOCAL_MODES = 3

    @contextmanager
    def _character_mode(stream: IO[bytes], echo: bool | None) -> Iterator[None]:
        """Turn off a terminal's line buffering. If `echo` is None, echoing is left unchanged."""
        if not _is_terminal(stream):
            yield
            return
        before = termios.tcgetattr(stream)
        during = termios.tcgetattr(stream)
        during[_LOCAL_MODES] &= ~termios.ICANON
        if echo is not None:
            during[_LOCAL_MODES] &= ~termios.ECHO
            during[_LOCAL_MODES] |= termios.ECHO if echo else 0
        termios.tcsetattr(stream, termios.TCSANOW, during)
        try:
            yield
        finally:
            termios.tcsetattr(stream, termios.TCSANOW, before)

    def read_key(channel: Channel, echo: bool) -> str | None:
        with _character_mode(channel.stream, echo):
            return channel.fetch(1) or None

    def key_waiting(channel: Channel) -> bool:
        """Whether `read_key` would come back at once, as it does at the end of a file."""
        if descriptor(channel.stream) is None:
            return True
        with _character_mode(channel.stream, None):
            return bool(select.select([channel.stream], [], [], 0)[0])
