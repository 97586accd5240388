"""Ties the processes that a program starts to its own, so that they all end together."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from contextlib import suppress

if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes

    _EXTENDED_LIMITS = 9
    _KILL_ON_JOB_CLOSE = 0x2000

    class _JobLimits(ctypes.Structure):
        """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which only the flags matter here."""

        _fields_ = (
            ("times", ctypes.c_int64 * 2),
            ("flags", wintypes.DWORD),
            ("working_set", ctypes.c_size_t * 2),
            ("processes", wintypes.DWORD),
            ("affinity", ctypes.c_size_t),
            ("classes", wintypes.DWORD * 2),
            ("counters", ctypes.c_uint64 * 6),
            ("memory", ctypes.c_size_t * 4),
        )

    def create() -> None:
        """Join a job that ends its members when its one handle, which is ours, is closed."""
        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateJobObjectW.restype = kernel.GetCurrentProcess.restype = wintypes.HANDLE
        job = wintypes.HANDLE(kernel.CreateJobObjectW(None, None))
        limits = _JobLimits(flags=_KILL_ON_JOB_CLOSE)
        size = ctypes.sizeof(limits)
        if kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, ctypes.byref(limits), size):
            kernel.AssignProcessToJobObject(job, wintypes.HANDLE(kernel.GetCurrentProcess()))

    def terminate_own() -> None:
        """The system does it, as this process ends."""

    def start_watchdog(pid: int) -> subprocess.Popen[bytes] | None:
        """There is no guard here: the process ends itself when its connection closes."""
        return None

    def kill(pid: int, *, alive: bool) -> None:
        if alive:
            with suppress(OSError):
                os.kill(pid, signal.SIGTERM)

else:

    def create() -> None:
        """Give this process a group of its own. A terminal's job has one already."""
        if not os.isatty(0):
            with suppress(OSError):
                os.setpgid(0, 0)

    def terminate_own() -> None:
        """Tell the rest of this process's family to end."""
        if os.getpgrp() == os.getpid():
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            os.killpg(0, signal.SIGTERM)

    def start_watchdog(pid: int) -> subprocess.Popen[bytes] | None:
        """Start a shell that kills another process's group when this process has gone.

        That process ends itself when its connection closes, but not during a long operation.
        """
        script = 'read line; kill -s KILL -- "-$0" || kill -s KILL "$0"'
        with suppress(OSError):
            return subprocess.Popen(
                ["/bin/sh", "-c", script, str(pid)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        return None

    def kill(pid: int, *, alive: bool) -> None:
        """End another process's family, and the process itself if it may be `alive`."""
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
        if alive:
            with suppress(OSError):
                os.kill(pid, signal.SIGKILL)
