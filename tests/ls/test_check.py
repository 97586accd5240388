"""`icon-ls check`."""

import cProfile
import json
import os
import pstats
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from icon_ls.workspace.workspace import Workspace
from icon_runtime.system.stack import deep
from support.commands import command, execute, run
from support.lsp import path_of

CLEAN = "procedure main()\n   write(1)\nend\n"
FAULTY = "procedure f()\n   write(1 2)\nend\n"
HINTED = "procedure main()\n   local spare\n   write(1)\nend\n"


def test_the_library_has_an_error_only_where_icont_finds_one(ipl, icont, tmp_path):
    outcome = run("icon-ls", "check", "--json", ipl)
    assert outcome.stderr == ""
    found = map(json.loads, outcome.stdout.splitlines())
    faulty = {Path(each["path"]) for each in found if each["severity"] == "error"}
    assert len(list(ipl.glob("*.icn"))) > 390
    for path in faulty:
        shutil.copy(path, tmp_path)
        theirs = execute([icont, "-s", "-c", path.name], cwd=tmp_path, env={"LPATH": str(ipl)})
        assert theirs.status, f"icont accepts {path}"


def test_files_and_folders(save, tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / ".hidden").mkdir()
    save(**{"clean": CLEAN, "sub/faulty": FAULTY, "sub/user": "link faulty\n", ".hidden/a": FAULTY})
    assert run("icon-ls", "check", "clean.icn", cwd=tmp_path) == (0, "", "")
    line = f"{Path('sub/faulty.icn')}:2:12: error syntax: expected `,` or `)`, but found `2`"
    outcome = run("icon-ls", "check", ".", cwd=tmp_path)
    assert (outcome.status, outcome.stdout.splitlines()) == (1, [line])


def test_json_has_hints_too(save, tmp_path):
    save(main=HINTED)
    assert run("icon-ls", "check", "main.icn", cwd=tmp_path) == (0, "", "")
    outcome = run("icon-ls", "check", "--json", "main.icn", cwd=tmp_path)
    found = json.loads(outcome.stdout)
    assert list(found) == ["path", "line", "column", "severity", "code", "message"]
    assert (outcome.status, *list(found.values())[:4]) == (0, "main.icn", 2, 10, "hint")


def test_what_cannot_be_read_does_not_stop_the_rest(save, tmp_path):
    assert "no .icn files" in run("icon-ls", "check", tmp_path).stderr
    save(faulty=FAULTY)
    outcome = run("icon-ls", "check", "absent.icn", "faulty.icn", cwd=tmp_path)
    assert outcome.status == 2
    assert "absent.icn: no such file" in outcome.stderr
    assert outcome.stdout.startswith("faulty.icn:2:12:")


@pytest.mark.parametrize("words", [["check"], ["format", "--check"]])
def test_wildcards_that_the_shell_has_left(save, tmp_path, words):
    save(**{"a[1]": FAULTY, "a[1]b": FAULTY, "a1": FAULTY})
    outcome = run("icon-ls", *words, "a[1]*.icn", "z?.icn", "x" * 5000, cwd=tmp_path)
    said = outcome.stdout + outcome.stderr
    assert re.findall(r"(\S+):2:12", said) == ["a[1].icn", "a[1]b.icn"]
    assert (outcome.status, said.count("cannot read"), "Traceback" in said) == (2, 2, False)


def test_a_pipe_gets_utf_8_unless_another_encoding_is_chosen(save, tmp_path):
    save(main='procedure main()\n   "☃" := 1\nend\n')
    narrow = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONIOENCODING": ""}
    assert "☃".encode().decode("latin-1") in run("icon-ls", "check", tmp_path, env=narrow).stdout
    assert "\\u2603" in run("icon-ls", "check", tmp_path, env={"PYTHONIOENCODING": "cp1252"}).stdout


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs a shell and /dev/full")
@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("check . >/dev/full", 2, "icon-ls: cannot go on: No space left on device\n"),
        ("check . >&- 2>&-", 1, ""),
        ("shape - <&-", 0, ""),
        ("<&- >&-", 1, ""),
    ],
)
def test_streams_that_are_closed_or_full(save, tmp_path, words, status, said):
    save(main=FAULTY)
    outcome = execute(["sh", "-c", f'"$0" {words}', command("icon-ls")], cwd=tmp_path)
    assert outcome == (status, "", said)


def test_progress_on_a_terminal(save, tmp_path):
    pty = pytest.importorskip("pty")
    save(a=CLEAN, b=CLEAN)
    screen, terminal = pty.openpty()
    subprocess.run([command("icon-ls"), "check", tmp_path], stderr=terminal, check=True)
    shown = os.read(screen, 4096).decode()
    os.close(screen)
    os.close(terminal)
    assert "checking 2/2 b.icn" in shown
    assert shown.endswith(" \r")


@pytest.mark.parametrize("chain", ["x > 0 &", "(x := 1) |", "x > 0 ?"])
def test_a_long_chain_takes_linear_work(tmp_path, chain):
    def calls(terms):
        path = tmp_path / str(terms) / "chain.icn"
        path.parent.mkdir()
        path.write_text("procedure main(x)\n" + f"{chain}\n" * terms + "x\nend\n")
        snapshot = deep(Workspace(lambda: None).snapshot_of_file, path)
        profile = cProfile.Profile()
        deep(profile.runcall, snapshot.diagnostics)
        return pstats.Stats(profile).total_calls

    assert calls(800) < 5 * calls(200)


def test_each_code_is_explained(server):
    assert run("icon-ls", "explain", "unreachable").stdout.startswith("# unreachable\n")
    assert run("icon-ls", "explain", "unreachabel").status == 2
    found = server.open(
        "a.icn", "procedure main()\n   write(totl, 1 2)\n   x = 1\nend\n"
    ).diagnostics()
    assert {"syntax", "unused-comparison"} <= {each["code"] for each in found}
    for each in found:
        page = path_of(each["codeDescription"]["href"]).read_text("utf-8")
        assert page.startswith(f"# {each['code']}\n")
