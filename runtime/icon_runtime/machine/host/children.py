"""Shell commands that a program starts. Imported on first use, since `subprocess` loads slowly."""

from __future__ import annotations

import subprocess
import threading
from collections.abc import Mapping
from contextlib import suppress
from typing import IO, Literal

from icon_runtime.machine.host.keyboard import descriptor


class Child:
    """A shell command that shares the program's standard streams, except the `piped` one."""

    def __init__(
        self,
        command: str,
        streams: list[IO[bytes]],
        cwd: str,
        env: Mapping[str, str],
        piped: Literal[0, 1, None] = None,
    ) -> None:
        # A stream with no file descriptor cannot be inherited, so a thread copies output to it.
        fallbacks = (subprocess.DEVNULL, subprocess.PIPE, subprocess.PIPE)
        descriptors = [descriptor(stream) for stream in streams]
        stdin, stdout, stderr = (
            subprocess.PIPE if number == piped else fallbacks[number] if found is None else found
            for number, found in enumerate(descriptors)
        )
        self._process = process = subprocess.Popen(
            command, shell=True, stdin=stdin, stdout=stdout, stderr=stderr, cwd=cwd or None, env=env
        )
        self.pipe = process.stdin if piped == 0 else process.stdout
        self._copiers = [
            threading.Thread(target=_copy, args=(source, streams[number]), daemon=True)
            for number, source in ((1, process.stdout), (2, process.stderr))
            if source and number != piped
        ]
        for copier in self._copiers:
            copier.start()

    def wait(self) -> int:
        """The status as C gives it: the exit code times 256, or the number of a fatal signal."""
        code = self._process.wait()
        for copier in self._copiers:
            copier.join()
        return -code if code < 0 else code << 8


def _copy(source: IO[bytes], target: IO[bytes]) -> None:
    with source, suppress(OSError, ValueError):
        while data := source.read1():  # type: ignore[attr-defined]
            target.write(data)
            target.flush()
