"""Where `link` and `$include` look, and what happens when they find nothing, or too much."""

import os
import sys

import pytest

from icon_runtime.program.loader import SearchPath, load_text
from support.commands import run

MAIN = 'link where\n$include "there.icn"\nprocedure main()\n   write(where(), " ", THERE)\nend\n'


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def provide(folder):
    write(folder / "where.icn", f'procedure where()\n   return "{folder.name}"\nend\n')
    write(folder / "there.icn", f'$define THERE "{folder.name}"\n')


def test_the_order_of_the_search(tmp_path):
    main = write(tmp_path / "source" / "main.icn", MAIN)
    order = ["source", "current", "i1", "i2", "i3"]
    for name in [*order, "l1"]:
        provide(tmp_path / name)
    i1, i2, i3, l1 = (tmp_path / name for name in ("i1", "i2", "i3", "l1"))
    env = {"IPATH": f"{i1}{os.pathsep}{i2} {i3}", "LPATH": str(l1)}
    found = []
    for name in [*order, "l1"]:
        found.append(run("icon-run", main, cwd=tmp_path / "current", env=env).stdout.strip())
        for file in ("where.icn", "there.icn"):
            (tmp_path / name / file).unlink()
    assert found == ["source source", "current current", "i1 l1", "i2 l1", "i3 l1", "l1 l1"]


def test_a_windows_search_path_may_name_a_folder_with_spaces(tmp_path, monkeypatch):
    (tmp_path / "Program Files").mkdir()
    with monkeypatch.context() as windows:
        windows.setattr(os, "pathsep", ";")
        search = SearchPath.from_environment({"IPATH": "Program Files;;a b"}, tmp_path)
    assert [each.name for each in search.ipath] == ["Program Files", "a", "b"]


def test_dev_null_can_be_included_where_there_is_none(monkeypatch):
    monkeypatch.setattr(os, "devnull", "nul")
    assert load_text('$include "/dev/null"\n$include "nul"\n').problems == ()


def test_a_linked_name_need_not_be_utf_8(monkeypatch):
    monkeypatch.setattr(os, "fsdecode", lambda name: name.decode("utf-8", "surrogatepass"))
    (problem,) = load_text('link "caf\\xe9"\n').problems
    assert problem.code == "unresolved-link"


def test_our_library_and_the_installed_one(icon, ipl):
    text = "link scanenv, strings\nprocedure main()\n   write(deletec(\"banana\", 'a'))\nend\n"
    assert icon(text) == (0, "bnn\n", "")


def test_ipath_stands_in_for_an_installed_module_everywhere(icon, ipl, tmp_path):
    assert "link lists" in (ipl / "strings.icn").read_text(encoding="latin-1")
    write(tmp_path / "own" / "lists.icn", 'procedure lreverse()\n   return "own"\nend\n')
    text = "link lists, strings\nprocedure main()\n   write(lreverse())\nend\n"
    assert icon(text, env={"IPATH": "own"}) == (0, "own\n", "")


def test_a_library_beside_icont(tmp_path):
    write(tmp_path / "icon" / "bin" / ("icont.exe" if os.name == "nt" else "icont"), "")
    provide(tmp_path / "icon" / "ipl" / "procs")
    env = {"PATH": str(tmp_path / "icon" / "bin")}
    assert run("icon-run", write(tmp_path / "main.icn", MAIN), env=env).stdout == "procs procs\n"


def test_a_missing_module_says_where_we_looked(tmp_path):
    main = write(tmp_path / "source" / "main.icn", MAIN)
    outcome = run("icon-run", main, cwd=tmp_path, env={"IPATH": "first second"})
    places = [main.parent, tmp_path, tmp_path / "first", tmp_path / "second"]
    assert outcome.status == 1
    assert f"the module `where`; looked in {', '.join(map(str, places))}, " in outcome.stderr
    assert "cannot find `there.icn` to include; looked in" in outcome.stderr


def test_with_no_library_it_says_how_to_get_one(tmp_path):
    (problem,) = load_text("link strings", search=SearchPath(tmp_path)).problems
    assert "apt install icon-ipl" in problem.message
    assert "IPATH" in problem.message


@pytest.mark.parametrize("name", ['"sub/part"', '"sub/part.icn"', '"sub/../sub/part.u1"'])
def test_a_module_named_by_a_path_links_from_its_own_folder(icon, tmp_path, name):
    provide(tmp_path / "sub")
    write(tmp_path / "sub" / "part.icn", "link where\n")
    assert icon(f"link {name}\nprocedure main()\n   write(where())\nend\n").stdout == "sub\n"


def test_a_cycle_of_links(icon, tmp_path):
    write(tmp_path / "a.icn", "link b, test\nprocedure a()\n   return b()\nend\n")
    write(tmp_path / "b.icn", "link a, b\nprocedure b()\n   return 2\nend\n")
    assert icon("link a, a\nprocedure main()\n   write(a())\nend\n") == (0, "2\n", "")


def test_a_program_may_have_the_name_of_a_module_that_it_links(tmp_path):
    provide(tmp_path / "lib")
    main = write(tmp_path / "where.icn", MAIN)
    assert run("icon-run", main, env={"IPATH": str(tmp_path / "lib")}).stdout == "lib lib\n"


def test_a_name_declared_in_two_modules(icon, tmp_path):
    provide(tmp_path)
    outcome = icon(MAIN + "record where()\n")
    assert outcome.status == 1
    assert "`where` is also declared at line 1 of where.icn" in outcome.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no named pipes among its files")
def test_a_pipe_is_never_waited_for(icon, tmp_path):
    for name in ("where.icn", "there.icn"):
        os.mkfifo(tmp_path / name)
    assert icon(MAIN).stderr.count("cannot find") == 2
