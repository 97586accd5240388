"""The host that is the real operating system."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from io import BytesIO
from typing import IO, TYPE_CHECKING, Any, Literal

from icon_runtime.machine.host.channels import Channel, Directory, Pipe
from icon_runtime.machine.host.requests import Host, from_os, to_os
from icon_runtime.machine.values.errors import ProgramExit

if TYPE_CHECKING:
    from icon_runtime.machine.host.children import Child


def _binary_stream(stream: Any) -> IO[bytes]:
    """The binary form of a standard stream, or a closed stream if the process has none."""
    if binary := getattr(stream, "buffer", None):
        return binary  # type: ignore[no-any-return]
    closed = BytesIO()
    closed.close()
    return closed


class SystemHost(Host):
    """Performs requests for real. It has its own current folder and environment, and never changes
    those of the Python process.
    """

    def __init__(
        self,
        stdin: IO[bytes] | None = None,
        stdout: IO[bytes] | None = None,
        stderr: IO[bytes] | None = None,
        *,
        cwd: str | os.PathLike[str] | None = None,
        env: Mapping[str, str] | None = None,
    ) -> None:
        pairs = (stdin, sys.stdin), (stdout, sys.stdout), (stderr, sys.stderr)
        self._streams = [_binary_stream(own) if given is None else given for given, own in pairs]
        self._channels = dict(enumerate(map(Channel, self._streams)))
        self._last_handle = 2
        self._cwd = "" if cwd is None else os.fspath(cwd)
        self._env = os.environ if env is None else env
        self._start = time.process_time()

    def _path(self, name: str) -> str:
        path = to_os(name)
        return path and os.path.join(self._cwd, path)

    def _add(self, channel: Channel) -> int:
        self._last_handle += 1
        self._channels[self._last_handle] = channel
        return self._last_handle

    def _start_child(self, command: str, piped: Literal[0, 1, None] = None) -> Child | None:
        from icon_runtime.machine.host.children import Child

        try:
            return Child(to_os(command), self._streams, self._cwd, self._env, piped)
        except OSError:
            return None

    def open_file(self, name: str, mode: str, translated: bool) -> int | None:
        try:
            stream = open(self._path(name), mode + "b", buffering=0)  # noqa: SIM115
        except OSError:
            return None
        channel = Channel(stream, translated)
        if mode == "a+":
            channel.seek(0, os.SEEK_SET)
        return self._add(channel)

    def open_directory(self, name: str) -> int | None:
        try:
            names = os.listdir(self._path(name))
        except OSError:
            return None
        return self._add(Directory([".", "..", *map(from_os, names)]))

    def open_pipe(self, command: str, writing: bool, translated: bool) -> int | None:
        child = self._start_child(command, 0 if writing else 1)
        return self._add(Pipe(child.pipe, translated, child)) if child and child.pipe else None

    def close(self, handle: int) -> int | None:
        # The standard streams stay open: the caller owns them, and an error report may follow.
        if handle > 2:
            return self._channels.pop(handle).close()
        self.flush(handle)
        return None

    def read_line(self, handle: int) -> str | None:
        return self._channels[handle].read_line()

    def read(self, handle: int, count: int) -> str | None:
        return self._channels[handle].read(count)

    def write(self, handle: int, text: str) -> bool:
        return self._channels[handle].write(text)

    def hold(self, handle: int, text: str) -> None:
        self._channels[handle].held += text

    def flush(self, handle: int) -> None:
        self._channels[handle].flush()

    def seek(self, handle: int, offset: int, from_end: bool) -> bool:
        return self._channels[handle].seek(offset, os.SEEK_END if from_end else os.SEEK_SET)

    def tell(self, handle: int) -> int | None:
        return self._channels[handle].tell()

    def remove(self, name: str) -> bool:
        path = self._path(name)
        for remove in (os.unlink, os.rmdir):
            with suppress(OSError):
                remove(path)
                return True
        return False

    def rename(self, old: str, new: str) -> bool:
        try:
            os.replace(self._path(old), self._path(new))
        except OSError:
            return False
        return True

    def chdir(self, name: str) -> bool:
        path = self._path(name)
        if not (os.path.isdir(path) and os.access(path, os.X_OK)):
            return False
        self._cwd = os.path.realpath(path)
        return True

    def system(self, command: str) -> int:
        child = self._start_child(command)
        return child.wait() if child else -1

    def getenv(self, name: str) -> str | None:
        value = self._env.get(to_os(name))
        return value and from_os(value)

    def read_key(self, echo: bool) -> str | None:
        from icon_runtime.machine.host import keyboard

        return keyboard.read_key(self._channels[0], echo)

    def key_waiting(self) -> bool:
        from icon_runtime.machine.host import keyboard

        return keyboard.key_waiting(self._channels[0])

    def sleep(self, milliseconds: int) -> None:
        time.sleep(min(max(milliseconds, 0), 1 << 31) / 1000)

    def power(self, base: int, exponent: int) -> int:
        result: int = base**exponent
        return result

    def may_wait(self, name: str) -> bool:
        path = self._path(name)
        return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))

    def local_time(self) -> tuple[int, ...]:
        return time.localtime()[:7]

    def processor_time(self) -> int:
        return int((time.process_time() - self._start) * 1000)

    def name(self) -> str:
        import platform

        return from_os(platform.node())

    def finish(self) -> None:
        for handle, channel in list(self._channels.items()):
            if isinstance(channel, Pipe) and channel.stream.readable():
                # A command whose output is no longer wanted may never end.
                del self._channels[handle]
                channel.stream.close()
            else:
                with suppress(ProgramExit):
                    self.close(handle)
