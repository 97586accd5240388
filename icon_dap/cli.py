"""The `icon-dap` command."""

from __future__ import annotations

import argparse
import os
import signal
import socket
import sys
from collections.abc import Callable
from types import FrameType
from typing import TYPE_CHECKING, NoReturn

from icon_runtime import __version__

if TYPE_CHECKING:
    from icon_dap.protocol.connection import DapConnection


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="icon-dap",
        description="The Icon debug adapter. It serves an editor on standard input and output.",
    )
    parser.add_argument("--version", action="version", version=f"icon-dap {__version__}")
    parser.add_argument(
        "--port", type=int, help="serve one editor on 127.0.0.1 instead; 0 picks a port"
    )
    return parser


def _serve(port: int | None) -> int:
    from icon_dap.protocol.connection import DapConnection

    if port is None:
        return _run_adapter(DapConnection(sys.stdin.buffer, sys.stdout.buffer))
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        print(f"icon-dap: cannot listen on port {port}: {error}", file=sys.stderr)
        return 1
    with listener:
        print("icon-dap: listening on {}:{}".format(*listener.getsockname()), file=sys.stderr)
        editor = listener.accept()[0]
    return _run_adapter(DapConnection.over(editor))


def _run_adapter(editor: DapConnection) -> int:
    from icon_dap.adapter.server import Adapter

    adapter = Adapter(editor)

    def interrupt(number: int, frame: FrameType | None) -> None:
        """Exit with 0 once the session is over.

        nvim-dap sends SIGINT whenever it closes a session, and reports any other status.
        """
        _on_signals(signal.SIG_IGN)
        raise SystemExit(0 if adapter.is_done else 130)

    _on_signals(interrupt)
    status = adapter.serve()
    _on_signals(signal.SIG_IGN)
    return status


def _on_signals(handler: Callable[[int, FrameType | None], object] | signal.Handlers) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handler)


def main() -> NoReturn:
    port = _parser().parse_args().port
    try:
        status = _serve(port)
    except KeyboardInterrupt:
        status = 130
    except SystemExit as interrupted:
        status = int(interrupted.code or 0)
    # Skip Python's shutdown, which can fail while the reader thread holds standard input.
    os._exit(status)
