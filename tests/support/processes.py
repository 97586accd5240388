"""Finds a debuggee's processes, and their memory. Without Linux's /proc it finds none."""

from contextlib import suppress
from pathlib import Path


def group_members(leader):
    """The ids of a process group's members that have not exited."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError, ValueError):
            state, _, group = path.read_text().rpartition(")")[2].split()[:3]
            if int(group) == leader and state not in "ZX":
                found.append(int(path.parent.name))
    return found


def proportional_bytes(pid):
    """A process's memory, with each shared page divided among those that share it."""
    with suppress(OSError):
        for line in Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines():
            if line.startswith("Pss:"):
                return int(line.split()[1]) << 10
    return 0
