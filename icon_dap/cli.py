"""The `icon-dap` command."""

from __future__ import annotations

import argparse
import os
import signal
import socket
import sys
from typing import NoReturn

from icon_runtime import __version__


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
    from icon_dap.adapter import Adapter
    from icon_dap.wire import Connection

    if port is None:
        return Adapter(Connection(sys.stdin.buffer, sys.stdout.buffer)).serve()
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        print(f"icon-dap: cannot listen on port {port}: {error}", file=sys.stderr)
        return 1
    with listener:
        print("icon-dap: listening on {}:{}".format(*listener.getsockname()), file=sys.stderr)
        editor = listener.accept()[0]
    return Adapter(Connection.over(editor)).serve()


def main() -> NoReturn:
    port = _parser().parse_args().port
    # So that the program is ended on the way out.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        status = _serve(port)
    except KeyboardInterrupt:
        status = 130
    # A thread is still reading the input, which Python would trip over as it shut down.
    os._exit(status)
