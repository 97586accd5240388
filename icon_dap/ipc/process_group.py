"""Keeps the debuggee and its children in one process group, so that they all end together.

The debuggee calls `create` and `terminate_own`. The adapter calls `start_watchdog` and `kill`. On
Windows, a job object takes the place of the group.
"""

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
        """Join a new job object, which kills its members when this process exits."""
        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateJobObjectW.restype = kernel.GetCurrentProcess.restype = wintypes.HANDLE
        job = wintypes.HANDLE(kernel.CreateJobObjectW(None, None))
        limits = _JobLimits(flags=_KILL_ON_JOB_CLOSE)
        size = ctypes.sizeof(limits)
        if kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, ctypes.byref(limits), size):
            kernel.AssignProcessToJobObject(job, wintypes.HANDLE(kernel.GetCurrentProcess()))

    def terminate_own() -> None:
        """Do nothing: Windows ends the job's members when this process exits."""

    def start_watchdog(pid: int) -> subprocess.Popen[bytes] | None:
        """Windows has no watchdog: the debuggee exits when its connection closes."""
        return None

    def kill(pid: int, *, alive: bool) -> None:
        if alive:
            with suppress(OSError):
                os.kill(pid, signal.SIGTERM)

else:

    def create() -> None:
        """Make this process the leader of a new group. A terminal's job is one already."""
        if not os.isatty(0):
            with suppress(OSError):
                os.setpgid(0, 0)

    def terminate_own() -> None:
        """Send SIGTERM to the other members of the group that this process leads."""
        if os.getpgrp() == os.getpid():
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            os.killpg(0, signal.SIGTERM)

    def start_watchdog(pid: int) -> subprocess.Popen[bytes] | None:
        """Start a shell that kills the group of `pid` when the calling process exits.

        The debuggee exits by itself when its connection closes, but cannot during a long operation.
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
        """Kill the group of `pid`, and the process itself if it may still be `alive`."""
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
        if alive:
            with suppress(OSError):
                os.kill(pid, signal.SIGKILL)
