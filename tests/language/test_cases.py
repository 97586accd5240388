"""Programs whose .std file holds what Icon 9.5 prints, with standard error merged.

One with a `# runs: N` line is run N times, with the number of the run as its argument.
"""

import re
import subprocess
from pathlib import Path

import pytest

from support.commands import HANG, command

CASES = sorted((Path(__file__).parent / "cases").glob("*.icn"))


def transcript(words, program):
    def run(*arguments):
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return subprocess.run([*words, *arguments], cwd=program.parent, timeout=HANG, **output)

    if not (runs := re.search(r"# runs: (\d+)", program.read_text())):
        return run().stdout
    done = [run(str(number)) for number in range(1, int(runs[1]) + 1)]
    return b"".join(b"%s[exit %d]\n" % (each.stdout, each.returncode) for each in done)


@pytest.mark.parametrize("program", CASES, ids=lambda path: path.stem)
def test_prints_what_icon_prints(program):
    actual = transcript([command("icon-run"), program.name], program)
    assert actual.decode("latin-1") == program.with_suffix(".std").read_bytes().decode("latin-1")


def test_the_trace_variable_gives_trace_its_first_value(icon):
    outcome = icon("procedure main()\nf(1)\nend\nprocedure f(x)\nend\n", env={"TRACE": "3"})
    assert outcome.stderr.splitlines() == [
        "             :       main()",
        "test.icn     :    2  | f(1)",
        "test.icn     :    5  | f failed",
    ]
