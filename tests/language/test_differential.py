"""Random programs print the same under icon-run and iconx, errors and tracebacks included.

SEEDS=400 tries 20,000 expressions.
"""

import os
import re
import signal

import pytest

from support.commands import execute, run
from support.programs import program

SEEDS = range(int(os.environ.get("SEEDS", 16)))
CASES = 50
VARIANTS = [{}] * 5 + [{"errors": 0.01}] * 2 + [{"errors": 0.01, "errors_as_failure": True}]
_ON_RESUMPTION = re.compile(r"Run-time error 205\n.*\ninvalid value\noffending value: \d+\n")


def by_case(outcome):
    return re.split(r"(?m)^(?=case \d+$)", outcome.stdout)[1:]


def comparable(expected, actual):
    """If resuming `tab` or `move` is an error, iconx shows another operation, or crashes."""
    if expected.status == -signal.SIGSEGV or _ON_RESUMPTION.search(expected.stderr):
        return [(1, outcome.stderr.partition("Traceback")[0]) for outcome in (expected, actual)]
    return [(outcome.status, outcome.stderr) for outcome in (expected, actual)]


@pytest.mark.parametrize("seed", SEEDS)
def test_random_programs(seed, icont, tmp_path):
    (tmp_path / "test.icn").write_text(program(seed, CASES, **VARIANTS[seed % len(VARIANTS)]))
    assert execute([icont, "-s", "test.icn"], cwd=tmp_path).status == 0
    start = 1
    while start <= CASES:
        expected = execute(["iconx", "test", start], cwd=tmp_path)
        actual = run("icon-run", "test.icn", start, cwd=tmp_path)
        assert by_case(actual) == by_case(expected) != []
        theirs, ours = comparable(expected, actual)
        assert ours == theirs
        start += len(by_case(expected))
