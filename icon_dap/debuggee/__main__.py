"""Connects to the adapter, and lasts until that goes. One thread reads, and another works."""

from __future__ import annotations

import os
import socket
import sys
import threading

from icon_dap import family
from icon_dap.debuggee.session import Session
from icon_dap.launch import TOKEN
from icon_dap.wire import Connection
from icon_runtime.system.process import prepare_process
from icon_runtime.system.stack import start_deep

_GLANCE_SECONDS = 0.3


def _read(connection: Connection, session: Session) -> None:
    for request in connection.messages():
        assert isinstance(request, dict)
        session.deliver(request)


def main() -> None:
    family.found()
    try:
        adapter = socket.create_connection(("127.0.0.1", int(sys.argv[1])))
        adapter.sendall(f"{os.environ.pop(TOKEN)} {os.getpid()}".encode())
    except (OSError, LookupError, ValueError):
        sys.exit("icon-dap: this debugging session is over")
    prepare_process()
    connection = Connection.over(adapter)
    session = Session(connection)
    start_deep(session.serve)
    reader = threading.Thread(target=_read, args=(connection, session), daemon=True)
    reader.start()
    try:
        # On Windows, neither a read nor a wait with no limit can hear Ctrl-C.
        while reader.is_alive():
            reader.join(_GLANCE_SECONDS)
    except KeyboardInterrupt:
        session.finish(130)
    family.dismiss()
    os._exit(session.status or 0)


if __name__ == "__main__":
    main()
