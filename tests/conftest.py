import os
import shutil
import signal
from pathlib import Path

import pytest

from support.commands import execute, run
from support.needs import missing

# A shell's background job ignores Ctrl-C, and so would every command that the tests start.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _own_environment(tmp_path_factory):
    """Keep the user's Icon settings, caches and history out of the tests."""
    for name in ("IPATH", "LPATH", "TRACE"):
        os.environ.pop(name, None)
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))


@pytest.fixture(scope="session")
def ipl():
    """The folder of Debian's Icon Program Library."""
    folder = Path("/usr/lib/icon-ipl")
    if not folder.is_dir():
        missing("the Icon Program Library is not installed (Debian: icon-ipl)")
    return folder


@pytest.fixture(scope="session")
def icont():
    """The path of Arizona's translator."""
    if not (shutil.which("icont") and shutil.which("iconx")):
        missing("Arizona's icont and iconx are not installed (Debian: icont, iconx)")
    return shutil.which("icont")


@pytest.fixture
def icon(tmp_path):
    """Run a program's text with icon-run, as `test.icn` in a scratch folder."""

    def run_text(text, *arguments, **options):
        (tmp_path / "test.icn").write_text(text, encoding="utf-8")
        return run("icon-run", "test.icn", *arguments, cwd=tmp_path, **options)

    return run_text


@pytest.fixture
def oracle(icont, tmp_path):
    """Run a program's text as `icon` does, but with Arizona's icont and iconx."""

    def run_text(text, *arguments, **options):
        (tmp_path / "test.icn").write_text(text, encoding="utf-8")
        translated = execute([icont, "-s", "-o", "test", "test.icn"], cwd=tmp_path)
        assert translated.status == 0, translated.stderr
        return execute(["iconx", "test", *arguments], cwd=tmp_path, **options)

    return run_text
