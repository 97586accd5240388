"""The debuggee's entry point. It connects to the adapter, and exits when the connection closes."""

from __future__ import annotations

import os
import socket
import sys
import threading

from icon_dap.ipc import process_group
from icon_dap.ipc.handshake import TOKEN_VARIABLE
from icon_dap.protocol.connection import DapConnection
from icon_dap.session.loop import DebugSession
from icon_runtime.system.process import prepare_process
from icon_runtime.system.stack import start_deep

_POLL_SECONDS = 0.3


def _read(connection: DapConnection, session: DebugSession) -> None:
    for request in connection.messages():
        assert isinstance(request, dict)
        session.deliver(request)


def main() -> None:
    process_group.create()
    try:
        adapter = socket.create_connection(("127.0.0.1", int(sys.argv[1])))
        adapter.sendall(f"{os.environ.pop(TOKEN_VARIABLE)} {os.getpid()}".encode())
    except (OSError, LookupError, ValueError):
        sys.exit("icon-dap: this debugging session is over")
    prepare_process()
    connection = DapConnection.over(adapter)
    session = DebugSession(connection)
    start_deep(session.serve)
    reader = threading.Thread(target=_read, args=(connection, session), daemon=True)
    reader.start()
    try:
        # Poll, because on Windows Ctrl-C interrupts neither a read nor an unlimited wait.
        while reader.is_alive():
            reader.join(_POLL_SECONDS)
    except KeyboardInterrupt:
        session.finish(130)
    process_group.terminate_own()
    os._exit(session.status or 0)


if __name__ == "__main__":
    main()
