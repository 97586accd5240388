"""Connects a session to standard input and output, or to a socket."""

from __future__ import annotations

import os
import socket
import sys
from typing import BinaryIO

from icon_ls.server import (  # noqa: F401  (importing them registers their handlers)
    diagnostics,
    editing,
    lifecycle,
    navigation,
    reading,
    typing_aids,
)
from icon_ls.server.background import Background
from icon_ls.server.session import Session


def serve(port: int | None) -> int:
    """Serve one client, and return the exit status."""
    if port is None:
        if os.isatty(0):
            print("icon-ls: waiting for an editor; `--help` lists the commands", file=sys.stderr)
        # Whatever else is printed must not corrupt the protocol.
        reader, writer = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        return _converse(reader, writer)
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        print(f"icon-ls: cannot listen on port {port}: {reason}", file=sys.stderr)
        return 2
    with listener:
        print(f"icon-ls: listening on 127.0.0.1:{listener.getsockname()[1]}", file=sys.stderr)
        connection, _ = listener.accept()
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return _converse(connection.makefile("rb"), connection.makefile("wb"))


def _converse(reader: BinaryIO, writer: BinaryIO) -> int:
    session = Session()
    return session.protocol.converse(reader, writer, Background(session))
