"""Running our commands, and Arizona's, as a user would."""

import os
import subprocess
import sysconfig
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
HANG = int(os.environ.get("ICON_TESTS_PATIENCE", "120"))
"""Seconds after which a command counts as hung. It is no measure of speed."""


class Outcome(NamedTuple):
    """Output is bytes held as Latin-1 text, as Icon strings are."""

    status: int
    stdout: str
    stderr: str


def command(name):
    """The path of a command installed beside this Python."""
    return str(Path(sysconfig.get_path("scripts")) / name)


def execute(words, *, stdin="", cwd=None, env=None):
    done = subprocess.run(
        [str(word) for word in words],
        input=stdin.encode("latin-1"),
        capture_output=True,
        cwd=cwd,
        env={**os.environ, **(env or {})},
        timeout=HANG,
    )
    return Outcome(done.returncode, done.stdout.decode("latin-1"), done.stderr.decode("latin-1"))


def run(name, *arguments, **options):
    """Run one of our commands."""
    return execute([command(name), *arguments], **options)
