"""Launching a program of several files, and sources that `#line` names."""

import shutil
from pathlib import Path

import pytest

from support.commands import ROOT
from support.dap import Refused
from support.folders import lay_out, procedure

CASES = ROOT / "tests" / "project" / "cases"


def test_any_file_launches_its_program_in_the_main_files_folder(client, tmp_path):
    lay_out(
        tmp_path,
        {
            "Makefile": "app:\n\ticont parts/data top\n",
            "top.icn": procedure("main", "write(&progname, data())"),
            "parts/data.icn": procedure("data", 'return read(open("here.txt"))'),
            "here.txt": "!\n",
        },
    )
    assert client.launch(tmp_path / "parts" / "data.icn", breakpoints=[2]).wait().line == 2
    assert [each["source"]["name"] for each in client.frames()] == ["data.icn", "top.icn"]
    assert (client.go(), client.output()) == (0, "top.icn!\n")


def test_with_and_invocable(client, tmp_path):
    files = {"top.icn": procedure("main", '"greet"()'), "sub/a.icn": procedure("greet", "write(1)")}
    options = {"with": ["sub/a.icn"], "invocable": True}
    assert client.launch(lay_out(tmp_path, files) / "top.icn", **options).wait() == 0
    assert client.output() == "1\n"


@pytest.mark.parametrize("name", [None, "two"])
def test_a_module_of_two_programs_needs_a_name(client, tmp_path, name):
    files = {f"{n}.icn": "link both\n" + procedure("main", f'write("{n}")') for n in ("one", "two")}
    lay_out(tmp_path, files | {"both.icn": ""})
    if name:
        assert client.launch(tmp_path / "both.icn", programName=name).wait() == 0
        assert client.output() == "two\n"
    else:
        with pytest.raises(Refused, match=r"belongs to 2 programs: one \(one.icn\), two"):
            client.launch(tmp_path / "both.icn")


@pytest.mark.parametrize(("name", "line"), [("sum.nw", 11), ("sum.icn", 6)])
def test_stops_and_frames_are_in_the_file_that_line_directives_name(client, tmp_path, name, line):
    folder = Path(shutil.copytree(CASES / "literate", tmp_path / "literate"))
    stop = client.launch(folder / name, breakpoints=[line]).wait()
    (verified,) = client.verified
    assert (verified["source"]["name"], verified["line"]) == (name, line)
    assert (stop.line, stop.text) == (11, 'write("start")')
    assert client.frames()[0]["source"]["path"] == str(folder / "sum.nw")
    assert client.go("next")[2:4] == (12, "total +:= 1")
    assert client.go()[:3] == ("exception", "main", 12)
    loaded = [each["name"] for each in client.request("loadedSources")["sources"]]
    assert loaded == ["sum.icn", "sum.nw"]
