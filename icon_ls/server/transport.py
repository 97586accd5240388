"""Connects a session to standard input and output, or to a socket."""

from __future__ import annotations

import os
import socket
import sys
from typing import BinaryIO

from icon_ls.server import (  # noqa: F401  (importing them registers their handlers)
    editing,
    formatting,
    lifecycle,
    navigation,
    programs,
    reading,
    settings,
    synchronization,
    typing_aids,
)
from icon_ls.server.background import Background
from icon_ls.server.session import Session


def serve(port: int | None) -> int:
    """Serve one client, and return the exit status."""
    if port is None:
        if os.isatty(0):
            print("icon-ls: waiting for an editor; `--help` lists the commands", file=sys.stderr)
        return _converse(*_take_standard_streams())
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
    return _converse(connection.makefile("rb"), connection.makefile("wb"))


def _take_standard_streams() -> tuple[BinaryIO, BinaryIO]:
    """Whatever else is read or printed must not corrupt the protocol."""
    reader, writer = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return reader, writer


def _converse(reader: BinaryIO, writer: BinaryIO) -> int:
    session = Session()
    return session.protocol.converse(reader, writer, Background(session))
