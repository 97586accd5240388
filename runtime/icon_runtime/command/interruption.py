"""Ctrl-\\ ends a program with error 300 and a traceback, as in Icon 9.5."""

from __future__ import annotations

import os
import signal
import sys
import threading
from types import FrameType
from typing import NoReturn


def report_on_quit() -> None:
    """Install the SIGQUIT handler. Call this on the main thread, which must then only wait."""
    if sys.platform != "win32" and signal.getsignal(signal.SIGQUIT) == signal.SIG_DFL:
        signal.signal(signal.SIGQUIT, _quit)


def _quit(number: int, frame: FrameType | None) -> NoReturn:
    # Keep the GIL, so that the program's thread cannot run while its stack is read.
    sys.setswitchinterval(1000)
    try:
        os.write(2, _report().encode("latin-1", "replace"))
    finally:
        os._exit(1)


def _report() -> str:
    if "icon_runtime.execution.running" not in sys.modules:
        return "\nRun-time error 300 in startup code\ninterrupted\n"
    from icon_runtime.machine.reporting.frames import interrupted
    from icon_runtime.machine.reporting.report import error_report
    from icon_runtime.machine.values.errors import FatalError

    top_frames = [
        top for thread, top in sys._current_frames().items() if thread != threading.get_ident()
    ]
    frames, in_operation = max(
        map(interrupted, top_frames), default=([], False), key=lambda f: len(f[0])
    )
    return error_report(FatalError(300), frames, in_operation=in_operation)
