"""`icon-run`'s command line."""

import pytest

from icon_runtime import __version__
from support.commands import run

SHOW = 'procedure main(a); every writes(&progname | &file | !a | read(), ";"); end'


@pytest.mark.parametrize("name", ["icon-run", "icon-ls", "icon-dap"])
def test_help_and_version(name):
    assert run(name, "--version") == (0, f"{name} {__version__}\n", "")
    assert run(name, "--help").stdout.startswith(f"usage: {name}")


def test_three_ways_to_give_a_program(tmp_path):
    (tmp_path / "-a.icn").write_text(SHOW)
    from_file = run("icon-run", "--", "-a.icn", "--help", "", cwd=tmp_path, stdin="in")
    assert from_file.stdout == "-a.icn;-a.icn;--help;;in;"
    assert run("icon-run", "-P", SHOW, "-e", stdin="in").stdout == "[inline];[inline];-e;in;"
    assert run("icon-run", "-", "x", stdin=SHOW).stdout == "stdin;stdin;x;"
    assert [each.name for each in tmp_path.iterdir()] == ["-a.icn"]


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ([], 2, "no program was given"),
        (["--fast", "a.icn"], 2, "there is no option --fast"),
        (["-P"], 2, "-P needs something after it"),
        (["--limit", "many", "-e", "1"], 2, "--limit needs a positive number"),
        (["-e", "1", "2"], 2, "'2' is unexpected after -e"),
        (["--ports", "-e", "1"], 2, "--ports needs a whole program"),
        (["--ports=f", "-P", SHOW], 2, "`f` is neither a procedure"),
        (["--ports=7-9", "-P", SHOW], 2, "never reaches any code in `7-9`"),
        (["absent.icn"], 1, "cannot read absent.icn: no such file or directory"),
        (["."], 1, "cannot read .: is a directory"),
        (["-P", "procedure main()\n1 2\nend"], 1, "File [inline]; Line 2 # expected"),
        (["--strict", "-P", "procedure main(); e := $1; end"], 1, "not portable"),
        (["--strict", "-e", "!$1"], 1, "not portable"),
        (["-e", "fail"], 1, "`fail` has no procedure or loop to leave here"),
    ],
)
def test_mistakes_are_named(words, status, message):
    outcome = run("icon-run", *words)
    assert (outcome.status, outcome.stdout) == (status, "")
    assert message in outcome.stderr


@pytest.mark.parametrize(
    ("words", "status", "printed"),
    [
        (["(1 | 3) + (2 to 5)"], 0, "{3, 4, 5, 6, 5, 6, 7, 8}\n"),
        (["1 > 2"], 0, "{}\n"),
        (["seq()", "--limit=3"], 0, "{1, 2, 3, …}\n"),
        (["1 to 3", "--limit", "3"], 0, "{1, 2, 3}\n"),
        (['-1 | write("é") | [2]'], 0, 'é\n{-1, "é", list_1(1) [2]}\n'),
        (["procedure f(); suspend 1 | 2; end; f()"], 0, "{1, 2}\n"),
        (["1 | 1 / 0"], 1, "{1, …}\n"),
        (["exit(3)"], 3, ""),
    ],
)
def test_a_result_sequence(words, status, printed):
    outcome = run("icon-run", "-e", *words)
    assert (outcome.status, outcome.stdout.encode("latin-1").decode()) == (status, printed)
