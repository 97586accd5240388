"""Forks a copy of the debuggee that holds none of its files, and measures what a copy costs."""

from __future__ import annotations

import os
import signal
import sys
import threading
import warnings
from collections.abc import Collection
from contextlib import suppress

if sys.platform == "win32":

    def can_fork() -> bool:
        return False

    def fork(keep: Collection[int]) -> int:
        raise OSError

    def kill(pid: int) -> None:
        """There are no copies on Windows."""

    def has_exited(pid: int) -> bool:
        return True

    def resident_bytes() -> int:
        return 0

    def copied_bytes() -> int:
        return 0

else:
    import resource

    def can_fork() -> bool:
        return hasattr(os, "fork") and os.path.isdir("/dev/fd")

    def fork(keep: Collection[int]) -> int:
        """Like `os.fork`, but the child keeps only standard error and the descriptors in `keep`.

        The child has only the calling thread, so it must use no lock that another may have held.
        """
        # Ctrl-C in the program's terminal reaches the whole group, and is for the original.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                pid = os.fork()
            if not pid:
                _detach(keep)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        return pid

    def _detach(keep: Collection[int]) -> None:
        """Point the other descriptors at the null device.

        Otherwise a command would never see the end of a pipe. They are not closed, since the
        objects that own them would later close or write to whatever reused their numbers.
        """
        try:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            signal.signal(signal.SIGCHLD, signal.SIG_IGN)
            null = os.open(os.devnull, os.O_RDWR)
            for descriptor in {*map(int, os.listdir("/dev/fd"))} - {2, null, *keep}:
                # The listing includes its own descriptor, which is closed by now.
                with suppress(OSError):
                    os.fstat(descriptor)
                    os.dup2(null, descriptor)
            os.close(null)
        except BaseException:
            os._exit(1)

    def kill(pid: int) -> None:
        with suppress(OSError):
            os.kill(pid, signal.SIGKILL)

    def has_exited(pid: int) -> bool:
        """Whether a child has exited. If so, it is reaped."""
        try:
            return os.waitpid(pid, os.WNOHANG)[0] != 0
        except OSError:
            return True

    def resident_bytes() -> int:
        """The most memory that a copy made now can come to hold by itself."""
        with suppress(OSError), open("/proc/self/statm", "rb", buffering=0) as file:
            _, resident, in_files = map(int, file.read(200).split()[:3])
            return (resident - in_files) * resource.getpagesize()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return peak if sys.platform == "darwin" else peak << 10

    def copied_bytes() -> int:
        """The memory in all of this process's page faults, which include each copy on write."""
        return resource.getrusage(resource.RUSAGE_SELF).ru_minflt * resource.getpagesize()


def exit_when_closed(descriptor: int) -> None:
    """End this process when a pipe has no writer left, even while it runs the program."""

    def wait() -> None:
        with suppress(OSError):
            os.read(descriptor, 1)
        os._exit(0)

    threading.Thread(target=wait, daemon=True).start()
