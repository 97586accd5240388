"""Connects to the adapter, and reads requests until it goes. Another thread does the work."""

from __future__ import annotations

import os
import signal
import socket
import sys
from contextlib import suppress

from icon_dap.debuggee.session import Session
from icon_dap.launch import TOKEN
from icon_dap.wire import Connection
from icon_runtime.command.process import prepare_process
from icon_runtime.stack import start_deep


def main() -> None:
    if hasattr(os, "setpgid") and not os.isatty(0):
        # With a group of its own, it can take its children with it. A terminal's job has one.
        with suppress(OSError):
            os.setpgid(0, 0)
    try:
        adapter = socket.create_connection(("127.0.0.1", int(sys.argv[1])))
        adapter.sendall(f"{os.environ.pop(TOKEN)} {os.getpid()}".encode())
    except (OSError, LookupError, ValueError):
        sys.exit("icon-dap: this debugging session is over")
    prepare_process()
    connection = Connection.over(adapter)
    session = Session(connection)
    start_deep(session.serve)
    try:
        for request in connection.messages():
            assert isinstance(request, dict)
            session.deliver(request)
    except KeyboardInterrupt:
        session.finish(130)
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        os.killpg(0, signal.SIGTERM)
    os._exit(session.status or 0)


if __name__ == "__main__":
    main()
