"""Carries pickled messages, file descriptors and calls between two of the debuggee's processes."""

from __future__ import annotations

import pickle
import socket
import struct
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

_HEADER = struct.Struct("=QI")
"""A message's length, and the number of file descriptors that come with it."""
_MOST_DESCRIPTORS = 128


class ChannelClosed(Exception):
    """The process at the other end has gone."""


if sys.platform == "win32":

    def _send_descriptors(connected: socket.socket, descriptors: Sequence[int]) -> None:
        raise ChannelClosed

    def _receive_descriptors(connected: socket.socket) -> list[int]:
        raise ChannelClosed

else:

    def _send_descriptors(connected: socket.socket, descriptors: Sequence[int]) -> None:
        socket.send_fds(connected, [b"."], descriptors)

    def _receive_descriptors(connected: socket.socket) -> list[int]:
        return socket.recv_fds(connected, 1, _MOST_DESCRIPTORS)[1]


class Channel:
    """One end of a socket pair. Only one thread may use it."""

    def __init__(self, connected: socket.socket) -> None:
        self.socket = connected
        self.enclosed: list[Channel] = []
        """The channels that came with the latest message."""

    @staticmethod
    def pair() -> tuple[Channel, Channel]:
        first, second = socket.socketpair()
        return Channel(first), Channel(second)

    def close(self) -> None:
        self.socket.close()

    def send(self, message: object, enclosed: Sequence[Channel] = ()) -> None:
        """Send a message. The `enclosed` channels go with it, and are closed here."""
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        try:
            self.socket.sendall(_HEADER.pack(len(data), len(enclosed)) + data)
            if enclosed:
                _send_descriptors(self.socket, [each.socket.fileno() for each in enclosed])
        except OSError:
            raise ChannelClosed from None
        finally:
            for each in enclosed:
                each.close()

    def receive(self) -> Any:
        try:
            length, count = _HEADER.unpack(self._read(_HEADER.size))
            data = self._read(length)
            descriptors = _receive_descriptors(self.socket) if count else []
        except OSError:
            raise ChannelClosed from None
        self.enclosed = [Channel(socket.socket(fileno=each)) for each in descriptors]
        if len(descriptors) != count:
            raise ChannelClosed
        for each in self.enclosed:
            each.socket.set_inheritable(False)
        return pickle.loads(data)

    def _read(self, length: int) -> bytes:
        parts = []
        while length:
            if not (part := self.socket.recv(min(length, 1 << 20))):
                raise ChannelClosed
            parts.append(part)
            length -= len(part)
        return b"".join(parts)

    def has_message(self, seconds: float) -> bool:
        """Wait for a message to start, or for the channel to close."""
        self.socket.settimeout(seconds)
        try:
            self.socket.recv(1, socket.MSG_PEEK)
        except TimeoutError:
            return False
        except OSError:
            pass
        finally:
            self.socket.settimeout(None)
        return True

    def call(self, target: str, method: str, /, *arguments: Any, **keywords: Any) -> Any:
        """Call a method of an object that the other end has named in `answer`."""
        self.send(("call", target, method, arguments, keywords))
        result, error = self.receive()
        if error:
            raise error
        return result

    def answer(self, message: tuple[Any, ...], targets: Mapping[str, object]) -> None:
        """Carry out a message from `call`. An exception goes to the caller."""
        _, target, method, arguments, keywords = message
        try:
            reply = getattr(targets[target], method)(*arguments, **keywords), None
        except BaseException as error:
            self.send((None, error))
        else:
            self.send(reply)


class Proxy:
    """Stands for an object at the other end of a channel, which has only methods."""

    def __init__(self, channel: Channel, target: str) -> None:
        self._channel = channel
        self._target = target

    def __getattr__(self, method: str) -> Callable[..., Any]:
        return partial(self._channel.call, self._target, method)
