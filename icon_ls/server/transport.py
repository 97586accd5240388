"""Connects a session to standard input and output, or to a socket."""

from __future__ import annotations

import os
import socket
import sys
from typing import BinaryIO

from icon_ls.server.background import BackgroundWork
from icon_ls.server.handlers import import_handlers
from icon_ls.server.session import LspSession


def serve(port: int | None) -> int:
    """Serve one client, and return the exit status."""
    import_handlers()
    if port is None:
        if os.isatty(0):
            print("icon-ls: waiting for an editor; `--help` lists the commands", file=sys.stderr)
        return _serve_streams(*_take_standard_streams())
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        # `os.strerror` does not know the numbers of Windows' sockets.
        reason = (error.strerror or str(error)).partition(" (")[0]
        print(f"icon-ls: cannot listen on port {port}: {reason}", file=sys.stderr)
        return 2
    with listener:
        print(f"icon-ls: listening on 127.0.0.1:{listener.getsockname()[1]}", file=sys.stderr)
        connection, _ = listener.accept()
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return _serve_streams(connection.makefile("rb"), connection.makefile("wb"))


def _take_standard_streams() -> tuple[BinaryIO, BinaryIO]:
    """Reserve standard input and output for LSP. A stray `print` goes to standard error."""
    reader, writer = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return reader, writer


def _serve_streams(reader: BinaryIO, writer: BinaryIO) -> int:
    session = LspSession()
    return session.protocol.message_loop(reader, writer, BackgroundWork(session))
