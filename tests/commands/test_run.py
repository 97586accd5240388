"""`icon-run`'s command line."""

import os
import signal
import subprocess
import time

import pytest

from icon_runtime import __version__
from support.commands import command, execute, run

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


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGQUIT")
@pytest.mark.parametrize(
    ("work", "last"),
    [("repeat n +:= 0", ""), ("delay(500000)", "delay(500000) from line 6 in t.icn\n")],
)
def test_quit_gives_error_300_and_a_traceback(tmp_path, work, last):
    text = f'procedure main()\n   f(3)\nend\nprocedure f(n)\n   write("go")\n   {work}\nend\n'
    (tmp_path / "t.icn").write_text(text)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    wanted = "Run-time error 300\nFile t.icn; Line 6\ninterrupted\nTraceback:\nmain()\n"
    # The signal may come before the program has left the line that writes.
    for wait in (0.1, 1, 10):
        with subprocess.Popen(
            [command("icon-run"), "t.icn"],
            cwd=tmp_path,
            preexec_fn=lambda: signal.signal(signal.SIGQUIT, signal.SIG_DFL),
            **pipes,
        ) as process:
            process.stdout.readline()
            time.sleep(wait)
            process.send_signal(signal.SIGQUIT)
            said = process.stderr.read()
        if "Line 6" in said:
            break
    assert (process.returncode, said) == (1, f"\n{wanted}f(3) from line 2 in t.icn\n{last}")


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot delete a folder that is in use")
@pytest.mark.parametrize(
    "words",
    [
        "icon-run ../t.icn",
        "icon-run --project ../t.icn",
        "icon-run -e 1",
        "icon-run -P 'procedure main(); end'",
        "icon-ls check ../t.icn",
        "icon-ls programs ..",
        "icon-ls shape 1",
        "icon-ls format ../t.icn",
    ],
)
def test_the_current_folder_has_been_deleted(tmp_path, words):
    (tmp_path / "t.icn").write_text("link control\nprocedure main()\nend\n")
    (tmp_path / "gone").mkdir()
    script = f'cd gone && rmdir ../gone && PATH="$0" {words}'
    outcome = execute(["sh", "-c", script, os.path.dirname(command("icon-run"))], cwd=tmp_path)
    assert (outcome.status, outcome.stderr) == (0, "")
