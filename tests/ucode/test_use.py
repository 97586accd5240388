"""Modules that exist only as ucode, through the commands and the two servers."""

import random

import pytest

from support import dap, lsp
from support.commands import run
from support.folders import checked, lay_out, procedure
from support.ucode import translate

SEALED = """\
link inner
global level
record pair(a, b)

procedure each(L, visit)
   local x
   every x := !L do
      suspend visit(x) +
         inner()
end
"""
MAIN = """\
link sealed
procedure main(argv)
   every write(each([1, argv[1] | 2], double))
   write("done")
end
procedure double(x)
   return x || x
end
"""


@pytest.fixture
def folder(icont, tmp_path):
    inner = procedure("inner", "return 100")
    lay_out(tmp_path, {"sealed.icn": SEALED, "inner.icn": inner, "main.icn": MAIN})
    translate(icont, tmp_path, "sealed", "inner")
    for name in ("sealed.icn", "inner.icn"):
        (tmp_path / name).unlink()
    return tmp_path


def test_it_runs_and_an_error_names_the_line_of_its_source(folder):
    assert run("icon-run", "main.icn", cwd=folder) == (0, "111\n122\ndone\n", "")
    assert "File sealed.icn; Line 8\n" in run("icon-run", "main.icn", "x", cwd=folder).stderr
    assert checked(folder) == []


def test_source_wins_over_ucode_beside_it(folder):
    assert run("icon-run", "main.icn", cwd=folder).stdout.startswith("111")
    lay_out(folder, {"inner.icn": procedure("inner", "return 0")})
    assert run("icon-run", "main.icn", cwd=folder).stdout.startswith("11\n")
    lay_out(folder, {"main.icn": procedure("main", "write(inner())")})
    assert run("icon-run", "--with", "inner.u1", "main.icn", cwd=folder).stdout == "0\n"


def test_new_ucode_reaches_the_next_run(folder, icont):
    for number in (1, 2):
        lay_out(folder, {"inner.icn": procedure("inner", f"return {number}")})
        translate(icont, folder, "inner")
        (folder / "inner.icn").unlink()
        assert run("icon-run", "main.icn", cwd=folder).stdout.startswith(f"1{number + 1}\n")


def test_a_linked_main_that_has_been_translated_is_still_source(icont, tmp_path):
    app = procedure("main", 'write("old")')
    lay_out(tmp_path, {"app.icn": app, "whole.icn": "link app\n"})
    translate(icont, tmp_path, "app", "whole")
    lay_out(tmp_path, {"app.icn": app.replace("old", "new")})
    assert run("icon-run", "whole.icn", cwd=tmp_path) == (0, "new\n", "")
    assert checked(tmp_path) == []


def test_the_users_ucode_wins_over_the_librarys_source(folder, ipl):
    for suffix in (".u1", ".u2"):
        (folder / f"inner{suffix}").rename(folder / f"strings{suffix}")
    lay_out(folder, {"main.icn": "link strings\n" + procedure("main", "write(inner())")})
    assert run("icon-run", "main.icn", cwd=folder).stdout == "100\n"


def test_ucode_with_windows_line_ends(folder):
    for path in folder.glob("*.u?"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n") + b"\x1a")
    assert run("icon-run", "main.icn", cwd=folder).stdout == "111\n122\ndone\n"


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("sealed.u2", "U9.0.00", "U12.1.00", "its version is 'U12.1.00'"),
        ("sealed.u2", "each,2", "each,3", "disagree on the parameters of `each`"),
        ("sealed.u1", "proc each", "proc other", "disagree on the procedure `each`"),
        ("sealed.u1", "\tend\n", "", "it ends too soon"),
        ("sealed.u1", "\tbang\n", "\tbong\n", "the code of `each` makes no sense at line"),
        ("sealed.u1", ",visit", ',system("x")', "is not as icont writes it"),
        ("sealed.u1", ",visit", ",L", "its code is not valid Icon"),
    ],
)
def test_damage_gets_one_clear_error(folder, name, old, new, cause):
    (folder / name).write_text((folder / name).read_text().replace(old, new))
    outcome = run("icon-run", "main.icn", cwd=folder)
    assert (outcome.status, outcome.stderr.count("\n")) == (1, 1)
    assert "cannot use the ucode" in outcome.stderr
    assert cause in outcome.stderr
    assert checked(folder) == [("main.icn", 1, "bad-ucode")]


def test_random_damage_is_never_a_crash(folder, ipl):
    generator = random.Random(2)
    whole = [(ipl / f"options{suffix}").read_bytes().splitlines(True) for suffix in (".u1", ".u2")]
    for number in range(200):
        both = [lines[:] for lines in whole]
        lines = both[generator.random() < 0.1]
        at, other = generator.randrange(len(lines)), generator.choice(lines)
        cut = lines[at][: generator.randrange(len(lines[at]))] + generator.randbytes(1) + b"\n"
        lines[at : at + 1] = generator.choice([[], [other], [other, lines[at]], [cut]])
        for suffix, kept in zip((".u1", ".u2"), both, strict=True):
            (folder / f"m{number}{suffix}").write_bytes(b"".join(kept))
        lay_out(folder, {f"p{number}.icn": f"link m{number}\n" + procedure("main")})
    codes = [code for *_, code in checked(folder)]
    assert set(codes) == {"bad-ucode"}
    assert len(codes) > 50


def test_in_the_editor(folder):
    client = lsp.Client(folder).initialize()
    main = client.open("main.icn")
    assert main.diagnostics() == []
    for wanted in ("1 or more results", "visit: procedure)", "`sealed.u1`, which is ucode"):
        assert wanted in main.hover("▸each")
    labels = {each["label"] for each in main.ask("completion", "write(▸each")["items"]}
    assert {"level", "pair", "inner"} <= labels
    assert "inner" in {each["label"] for each in main.ask("completion", "link ▸")["items"]}
    (place,) = main.ask("definition", "▸each")
    lines = lsp.path_of(place["uri"]).read_text().split("\n")
    assert lines[place["range"]["start"]["line"]] == "proc each"
    with pytest.raises(lsp.Refused, match="ucode with no source"):
        main.ask("rename", "▸each", newName="all")
    assert client.stop() == 0


def test_the_debugger_shows_its_frames_and_steps_over_it(folder):
    with dap.Client() as client:
        assert client.launch(folder / "main.icn", stopOnEntry=True).wait().line == 3
        assert client.go("stepIn")[1:3] == ("double", 7)
        _, sealed, _ = client.frames()
        assert sealed["name"] == "each(list_2(2), procedure double)"
        assert (sealed["line"], sealed["presentationHint"]) == (8, "subtle")
        assert "path" not in sealed["source"]
        assert client.values(client.scope("Locals", 1))["x"] == "1"
        reference = sealed["source"]["sourceReference"]
        text = client.request("source", sourceReference=reference)["content"]
        assert "suspend visit(x) +" in text.split("\n")[7]
        forwards = [stop[1:3] for stop in client.stops("stepIn")]
        assert {name for name, _ in forwards} == {"main", "double"}


def test_going_back_passes_over_it_too(folder):
    with dap.Client() as client:
        client.launch(folder / "main.icn", breakpoints=[4]).wait()
        for granularity in ("instruction",) * 12 + ("line",) * 3:
            assert client.go("stepBack", granularity=granularity).procedure in ("main", "double")
