"""Programs that are learnt from tables, links and names, through the commands."""

import os
import random
import shutil
from pathlib import Path

import pytest

from support.commands import run
from support.folders import checked, lay_out, procedure, programs

CASES = Path(__file__).parent / "cases"
ALTERNATIVES = {
    "top.icn": procedure("main", "write(system_name(), limit + 1, version())"),
    "unix.icn": procedure("system_name", 'return "unix"'),
    "dos.icn": procedure("system_name", 'return "dos"'),
    "more.icn": "global limit\n" + procedure("version", "return limit"),
}


@pytest.fixture
def cases(tmp_path):
    return Path(shutil.copytree(CASES, tmp_path / "cases"))


@pytest.mark.parametrize(
    ("folder", "name", "basis", "printed"),
    [
        ("command-line", "top", "inferred", "4 1\n"),
        ("module-uses-main", "game", "links", "20\n"),
        ("module-sets-global", "top", "links", "1\n"),
        ("beside-ucode", "whole", "links", "hi\n"),
    ],
)
def test_any_file_stands_for_its_program(cases, folder, name, basis, printed):
    names = sorted(path.name for path in (cases / folder).iterdir())
    ((found, fields),) = programs(cases / folder).items()
    assert (found, fields["basis"], sorted(fields["files"])) == (name, basis, names)
    for each in names:
        assert run("icon-run", "--project", cases / folder / each) == (0, printed, "")
        assert checked(cases / folder, each, hints=True) == []


def test_without_the_option_a_file_runs_alone(cases):
    outcome = run("icon-run", cases / "command-line" / "top.icn")
    assert (outcome.status, outcome.stderr.split("\n")[1]) == (1, "Run-time error 106")


@pytest.mark.parametrize("word", ["cells", "cells.icn", "./cells.u1"])
def test_with(cases, word):
    assert run("icon-run", "--with", word, "top.icn", cwd=cases / "command-line").stdout == "4 1\n"


def test_a_change_to_any_module_reaches_the_next_run(cases):
    folder = cases / "command-line"
    for words in (["--project"], ["--with", "cells"]):
        for added in ("1", "2"):
            text = (CASES / "command-line" / "cells.icn").read_text()
            (folder / "cells.icn").write_text(text.replace("- limit", f"+ {added}"))
            printed = run("icon-run", *words, "top.icn", cwd=folder).stdout
            assert printed == f"4 {4 + int(added)}\n"


def test_invocable(cases):
    assert run("icon-run", cases / "by_name.icn", "hello").stderr == "no such command\n"
    assert run("icon-run", "--invocable", cases / "by_name.icn", "hello") == (0, "hello\n", "")


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        (["--with", "absent", "top.icn"], 1, "cannot read absent.icn: no such file"),
        (["--project=other", "top.icn"], 1, "belongs to no program named `other`; it belongs to"),
        (["--project", "-P", "procedure main(); end"], 2, "--project needs a file"),
        (["--with", "cells", "-e", "1"], 2, "--with needs a whole program"),
        (["--project", "../literate/../../lone.icn"], 1, "no program that has one is known"),
    ],
)
def test_a_wrong_command_line(cases, words, status, said):
    lay_out(cases.parent, {"lone.icn": procedure("lone")})
    outcome = run("icon-run", *words, cwd=cases / "command-line")
    assert (outcome.status, said in outcome.stderr) == (status, True), outcome


def test_a_table_overrules_the_rest(tmp_path):
    table = '[programs.shop]\nfiles = ["parts/*.icn", "top.icn", "dos"]\ninvocable = true\n'
    more = "global limit\n" + procedure("version", "return 2") + procedure("unseen", "write(3)")
    top = procedure("main", 'write(system_name(), version()); "unseen"()')
    files = {"top.icn": top, "parts/more.icn": more, "Makefile": "top:\n\ticont top unix\n"}
    lay_out(tmp_path, ALTERNATIVES | files | {"icon-tools.toml": table})
    (found,) = programs(tmp_path).values()
    assert (found["name"], found["basis"], found["line"]) == ("shop", "table", 1)
    assert run("icon-run", "--project", tmp_path / "parts" / "more.icn") == (0, "dos2\n3\n", "")
    said = run("icon-ls", "programs", cwd=tmp_path).stdout.replace(os.sep, "/")
    assert said == (
        "shop, from line 1 of icon-tools.toml; every procedure is invocable\n"
        "   parts/more.icn\n   top.icn (main)\n   dos.icn\n"
        "In no known program\n   more.icn\n   unix.icn\n"
    )


@pytest.mark.parametrize(
    ("table", "complaint"),
    [
        ("programs = 3", "`programs` must hold a table for each program"),
        ('[programs]\nfiles = ["top.icn"]', "`programs` must hold a table for each program"),
        ('[programs.a]\nfile = ["top.icn"]', "`file` is not a setting of a program; did you mean"),
        ('[programs.a]\nfiles = "top.icn"', "in [programs.a], `files` must list its files"),
        ('[programs.a]\nfiles = ["top.icn"]\ninvocable = 1', "`invocable` must be true or false"),
        ("[programs.a\n", "not valid TOML"),
    ],
)
def test_a_bad_table_gets_one_message(tmp_path, table, complaint):
    lay_out(tmp_path, ALTERNATIVES | {"icon-tools.toml": table})
    for words, status in [
        (["icon-ls", "check", "."], 2),
        (["icon-run", "--project", "top.icn"], 1),
    ]:
        outcome = run(*words, cwd=tmp_path)
        assert (outcome.status, outcome.stdout, outcome.stderr.count("\n")) == (status, "", 1)
        assert complaint in outcome.stderr


def test_an_ambiguous_program_is_said_once(tmp_path):
    lay_out(tmp_path, ALTERNATIVES)
    assert checked(tmp_path) == [("top.icn", 2, "ambiguous-program")]
    refused = run("icon-run", "--project", "top.icn", cwd=tmp_path)
    assert "`system_name` is declared in `dos.icn` and `unix.icn`" in refused.stderr
    lay_out(tmp_path, {"top.icn": procedure("main", "limit := 1; write(system_name(), version())")})
    assert run("icon-run", "--project", "--with", "dos", "top.icn", cwd=tmp_path).stdout == "dos1\n"


def test_inference_passes_over_a_sibling_that_would_clash(tmp_path):
    top = procedure("main", "write(system_name())") + procedure("helper")
    dos = ALTERNATIVES["dos.icn"] + procedure("helper")
    lay_out(tmp_path, ALTERNATIVES | {"top.icn": top, "dos.icn": dos})
    assert run("icon-run", "--project", tmp_path / "top.icn").stdout == "unix\n"


def test_two_modules_with_the_same_names_get_one_message(tmp_path):
    def version(parameters):
        return f"record box({parameters})\n" + procedure(f"f({parameters})") + procedure("g")

    files = {"a.icn": version("x"), "b.icn": version("x, y") + procedure("h", "f(1, 2)")}
    top = "link a, b\n" + procedure("main", "f(1, 2); write(box(1, 2).y); h()")
    lay_out(tmp_path, files | {"top.icn": top})
    for path in (".", "a.icn", "b.icn", "top.icn"):
        assert checked(tmp_path, path) == [("a.icn", 1, "redeclared")]
    assert "share 2 more names" in run("icon-ls", "check", tmp_path).stdout


def test_a_warning_in_a_shared_module_holds_in_all_of_its_programs(tmp_path):
    shared = procedure("report", "write(total + 1)", "write(nowhere + 1)")
    files = {f"p{n}.icn": "link shared\n" + procedure("main", "report()") for n in range(9)}
    lay_out(tmp_path, files | {"shared.icn": shared})
    assert [line for _, line, _ in checked(tmp_path)] == [2, 3]
    lay_out(tmp_path, {"p8.icn": "global total\n" + files["p8.icn"]})
    assert checked(tmp_path) == [("shared.icn", 3, "never-assigned")]
    refused = run("icon-run", "--project", "shared.icn", cwd=tmp_path)
    assert "shared.icn belongs to 9 programs: p0 (p0.icn), " in refused.stderr


def test_an_included_file_is_read_as_its_includer_reads_it(tmp_path):
    top = '$define SIZE 2\nglobal n\n$include "parts.icn"\n'
    top += procedure("main", '$include "body.icn"')
    parts = procedure("twice", "return n * SIZE", "n := 0")
    lay_out(tmp_path, {"top.icn": top, "parts.icn": parts, "body.icn": "n := 4\nwrite(twice())\n"})
    assert checked(tmp_path, "body.icn") == []
    assert checked(tmp_path, "parts.icn") == checked(tmp_path) == [("parts.icn", 3, "unreachable")]
    assert run("icon-run", "--project", tmp_path / "body.icn").stdout == "8\n"


def test_modules_that_nothing_joins_are_silent_about_each_others_names(cases):
    (cases / "command-line" / "lib").mkdir()
    (cases / "command-line" / "cells.icn").rename(cases / "command-line" / "lib" / "cells.icn")
    assert checked(cases / "command-line") == []
    (problem,) = programs(cases / "command-line")["top"]["problems"]
    assert problem.startswith("it uses `newcell` of lib")


def test_a_symbolic_link_to_a_folder_is_followed_once(cases, tmp_path):
    project = lay_out(tmp_path / "project", {"icon-tools.toml": ""})
    (project / "linked").symlink_to(cases / "literate")
    (project / "loop").symlink_to(tmp_path)
    assert checked(project) == [(os.path.join("linked", "sum.nw"), 12, "type-error")]


def test_check_points_to_the_file_that_line_directives_name(cases):
    said = run("icon-ls", "check", "sum.icn", cwd=cases / "literate").stdout
    assert said.startswith("sum.nw:12:1: warning type-error")
    assert run("icon-run", "--project", cases / "literate" / "sum.nw").stdout == "start\n"
    (cases / "literate" / "sum.nw").unlink()
    assert checked(cases / "literate") == [("sum.icn", 7, "type-error")]


@pytest.mark.parametrize("seed", range(4))
def test_check_of_a_file_is_its_part_of_check_of_the_folder(tmp_path, seed):
    generator, files = random.Random(seed), {}
    for number in range(7):
        linked = generator.sample(range(3, 7), generator.randrange(3))
        calls = [f"write(f{generator.randrange(8)}(g{generator.randrange(9)} + 1))" for _ in "12"]
        files[f"m{number}.icn"] = "".join(
            [
                *(f"link m{each}\n" for each in linked),
                f"global g{number}\n",
                procedure("main" if number < 3 else f"f{number}(x)", *calls, "return x"),
            ]
        )
    files["Makefile"] = "m0:\n\ticont m0 m4 m5\n" * (seed % 2)
    whole = checked(lay_out(tmp_path, files), hints=True)
    assert whole
    for name in list(files)[:-1]:
        assert checked(tmp_path, name, hints=True) == [each for each in whole if each[0] == name]
