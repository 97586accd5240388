"""Starts one debuggee process, exchanges messages with it, and ends it."""

from __future__ import annotations

import hmac
import os
import secrets
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from icon_dap.ipc import process_group
from icon_dap.ipc.handshake import TOKEN_VARIABLE
from icon_dap.protocol.connection import DapConnection, FramingError
from icon_dap.protocol.messages import Message

_CONNECT_SECONDS = 120
_HANDSHAKE_SECONDS = 5
_EXIT_SECONDS = 1


class DebuggeeProcess:
    """The adapter's handle on a debuggee, which connects back to a loopback port.

    Either `spawn` starts the process, or the editor runs `command` in its terminal.
    """

    def __init__(self, deliver: Callable[[DebuggeeProcess, Message | None], None]) -> None:
        """The listener thread calls `deliver` with each message, and with None at the end."""
        self._listener = socket.create_server(("127.0.0.1", 0))
        port = self._listener.getsockname()[1]
        # Without -P, a random.py in the current folder would hide Python's own module.
        self.command = [sys.executable, "-P", "-m", "icon_dap.session", str(port)]
        self.env = {TOKEN_VARIABLE: secrets.token_hex(16)}
        self._deliver = deliver
        self._process: subprocess.Popen[bytes] | None = None
        self._pid = 0
        self._watchdog: subprocess.Popen[bytes] | None = None
        self._socket: socket.socket | None = None
        self._connection: DapConnection | None = None
        self._unsent: list[Message] = []
        self._lock = threading.Lock()
        self._ending = False
        self._disconnected = threading.Event()

    def start_listening(self) -> None:
        threading.Thread(target=self._listen, daemon=True).start()

    def spawn(self) -> None:
        self._process = subprocess.Popen(
            self.command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            env=os.environ | self.env,
            start_new_session=True,
        )
        self._pid = self._process.pid

    def send(self, request: Message) -> None:
        """Send a request, or queue it until the debuggee has connected."""
        with self._lock:
            if self._connection:
                self._connection.send(request, keep_seq=True)
            else:
                self._unsent.append(request)

    def _accept(self) -> socket.socket | None:
        """Wait for a connection that presents the token. Returns None if none comes."""
        deadline = time.monotonic() + _CONNECT_SECONDS
        self._listener.settimeout(0.1)
        while not self._ending and time.monotonic() < deadline:
            if self._process and self._process.poll() is not None:
                break
            with suppress(OSError, ValueError):
                caller = self._listener.accept()[0]
                caller.settimeout(_HANDSHAKE_SECONDS)
                token, _, pid = caller.recv(100).partition(b" ")
                if hmac.compare_digest(token, self.env[TOKEN_VARIABLE].encode()):
                    self._pid = int(pid)
                    return caller
                caller.close()
        return None

    def _listen(self) -> None:
        with self._listener:
            self._socket = self._accept()
        if self._socket:
            with self._lock:
                self._watchdog = None if self._ending else process_group.start_watchdog(self._pid)
                self._connection = connection = DapConnection.over(self._socket)
                for request in self._unsent:
                    connection.send(request, keep_seq=True)
            with suppress(FramingError):
                for message in connection.messages():
                    if isinstance(message, dict) and not self._ending:
                        self._deliver(self, message)
        self._disconnected.set()
        if not self._ending:
            self._deliver(self, None)

    def end(self) -> int | None:
        """End the debuggee's process group. Returns the exit status, if `spawn` started it."""
        self._ending = True
        if self._socket:
            # The debuggee exits when its connection closes. A busy one is killed below.
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_WR)
            self._disconnected.wait(_EXIT_SECONDS)
        if self._pid:
            process_group.kill(self._pid, alive=not self._disconnected.is_set())
        with self._lock:
            if self._watchdog:
                self._watchdog.kill()
                self._watchdog.communicate()
        if self._socket:
            self._socket.close()
        return self._process.wait() if self._process else None
