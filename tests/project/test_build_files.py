"""Programs that are learnt from makefiles and build scripts."""

import random
import shutil

import pytest

from support.commands import execute, run
from support.folders import checked, lay_out, procedure, programs
from support.needs import missing

# Each part has a rival, so inference cannot stand in for the build file.
SOURCES = {
    "top.icn": procedure("main", "write(a(), b())"),
    "a.icn": procedure("a", 'return "a"'),
    "b.icn": procedure("b", 'return "b"'),
    "old_a.icn": procedure("a", 'return "old"'),
    "old_b.icn": procedure("b", 'return "old"'),
}
MAKEFILES = {
    "plain": "app:\n\ticont -s -o app a b top\n",
    "variables": "IC = icont\nF = -s # quiet\nS = a.icn \\\n b.icn\nS += top.icn\n"
    "app: $(S)\n\t@$(IC) $(F) -o $@ ${S}\n",
    "automatic": "app: top.icn a.icn\napp: b.icn\n\t-icont -so app $^\n",
    "suffix rule": ".SUFFIXES: .icn .u1\nS = top.icn a.icn b.icn\n.icn.u1: ; icont -sc $<\n"
    "app: $(S:.icn=.u1)\n\ticont -s -o app $(S:.icn=.u1)\n",
    "pattern rule": "%.u2: %.icn\n\ticont -s -c $*\napp: top.u2 a.u2 b.u2\n\ticont -s -o $@ $^\n",
    "static pattern": "app: %: top.icn\n\ticont -s -o $* $< a b\n",
    "mixed names": "app:\n\ticont -s -c a b\n\ticont -s -o app a.u1 b.u top.icn\n",
    "functions": "S := $(filter-out old_%,$(wildcard *.icn))\n"
    "app:\n\ticont -s -o app $(foreach f,$(S),$(basename $f))\n",
    "conditional": "SYS ?= new\nifeq ($(SYS),old)\nP = old_\nelse\nP =\nendif\n"
    "app:\nifdef NEVER\n\ticont -o app top old_a\nendif\n\ticont -s -o app top $(P)a $(P)b\n",
    "include": "include rules.mk\napp:\n\t$(call build,top a b)\n",
    "shell": "IC := $(shell which icont)\napp:\n\tfor m in a b; do $(IC) -sc $$m; done && \\\n"
    "\t  (cd . && $(IC) -s -o app top a.u1 b.u1) 2>&1 | cat\n",
}
SCRIPTS = {
    "build.sh": 'set -e\nP="a b"\n# icont top old_a\ncat <<E\nicont top old_b\nE\n'
    'if true; then "${ICONT:-icont}" -s -o app top $P -x arg; fi\n',
    "make-it": '#!/bin/bash\ncd "$(dirname "$0")"\n'
    "icont -s \\\n -o 'app' top.icn [ab].icn >log\n",
    "BUILD.BAT": "@echo off\r\nrem icont top old_a\r\nset P=A B\r\n"
    "ICONT -o app.exe ^\r\n TOP %P%\r\n",
}


def assert_is_the_program(folder, file):
    (found,) = programs(folder).values()
    assert (found["name"], found["main"], found["path"]) == ("app", "top.icn", file)
    assert sorted(found["files"]) == ["a.icn", "b.icn", "top.icn"]


@pytest.mark.parametrize("kind", MAKEFILES)
def test_a_makefile_is_read_as_make_reads_it(kind, icont, tmp_path):
    if not shutil.which("make"):
        missing("make is not installed")
    rules = "define build\nicont -s -o app $(1)\nendef\n"
    lay_out(tmp_path, SOURCES | {"rules.mk": rules})
    (tmp_path / "Makefile").write_text(MAKEFILES[kind])
    assert_is_the_program(tmp_path, "Makefile")
    assert execute(["make", "app"], cwd=tmp_path, env={"MAKEFLAGS": ""}).status == 0
    assert execute([tmp_path / "app"]).stdout == "ab\n"
    assert_is_the_program(tmp_path, "Makefile")


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script(name, tmp_path):
    (lay_out(tmp_path, SOURCES) / name).write_bytes(SCRIPTS[name].encode())
    assert_is_the_program(tmp_path, name)
    assert run("icon-run", "--project", "b.icn", cwd=tmp_path) == (0, "ab\n", "")


def test_nothing_in_a_build_file_is_run(tmp_path):
    makefile = "X := $(shell touch ran)\nY != touch ran\napp:\n\ticont -o app top a b `touch ran`\n"
    lay_out(tmp_path, {"build.sh": "touch ran\nicont $(touch ran)\n", "Makefile": makefile})
    lay_out(tmp_path, {name: SOURCES[name] for name in ("top.icn", "a.icn", "b.icn")})
    # A list that only running could tell is left to inference.
    assert programs(tmp_path)["top"]["basis"] == "inferred"
    assert not (tmp_path / "ran").exists()


def test_options_and_search_paths(tmp_path):
    lay_out(
        tmp_path,
        {
            "Makefile": "export IPATH = lib\napp:\n\ticont -c src/a\n\ticont -ufs -o app src/top\n",
            "src/top.icn": "link a, b\n" + procedure("main(L)", "write(a(), L[1]())"),
            "src/a.icn": SOURCES["a.icn"],
            "lib/b.icn": SOURCES["b.icn"],
        },
    )
    assert run("icon-run", "--project", "b.icn", "b", cwd=tmp_path / "lib") == (0, "ab\n", "")
    assert checked(tmp_path) == []


def test_two_builds_of_one_main(tmp_path):
    lay_out(
        tmp_path, SOURCES | {"Makefile": MAKEFILES["plain"], "b.bat": "icont -o app top old_a b"}
    )
    assert list(programs(tmp_path)) == ["app", "app (b.bat:1)"]
    for words, printed in [
        (["--project", "top.icn"], "ab\n"),
        (["--project", "old_a.icn"], "oldb\n"),
        (["--project=app (b.bat:1)", "b.icn"], "oldb\n"),
    ]:
        assert run("icon-run", *words, cwd=tmp_path) == (0, printed, "")


@pytest.mark.parametrize(
    ("rule", "code", "words"),
    [
        ("", "missing-file", "needs `gen.icn`, which does not exist"),
        ("gen.icn: gen.y\n\tyacc <gen.y >$@\n", "not-generated", "has not been generated yet"),
    ],
)
def test_a_missing_file_gets_one_message(tmp_path, rule, code, words):
    main = "link gen\n" + procedure("main", "write(parse().tree, depth + 1)")
    files = {"top.icn": main, "a.icn": "link gen\n" + procedure("a", "return parse()")}
    lay_out(tmp_path, files | {"Makefile": f"app:\n\ticont top a gen\n{rule}"})
    assert checked(tmp_path) == [("Makefile", 2, code)]
    outcome = run("icon-run", "--project", "a.icn", cwd=tmp_path)
    assert (outcome.status, outcome.stderr.count("\n")) == (1, 1)
    assert words in outcome.stderr


def test_an_include_that_is_not_generated_yet(tmp_path):
    main = 'procedure main()\n   local t\n$include "t.icn"\n   write(t[1], SIZE)\nend\n'
    lay_out(tmp_path, {"top.icn": main, "Makefile": "top: t.icn\n\ticont top\nt.icn:\n\tmk >$@\n"})
    said = run("icon-ls", "check", ".", cwd=tmp_path).stdout
    assert said.endswith("`t.icn` has not been generated yet; run the build\n")
    assert said.count("\n") == 1


def test_damaged_and_explosive_build_files_are_survived(tmp_path):
    generator = random.Random(1)
    texts = [*MAKEFILES.values(), *SCRIPTS.values()]
    doubling = "A0 = xx\n" + "".join(f"A{n + 1} = $(A{n})$(A{n})\n" for n in range(50))
    hostile = [
        doubling + "app:\n\ticont $(A50)\n",
        "A = $(A) x\napp:\n\ticont $(A)\n",
        "include Makefile\ninclude Makefile\n",
        "%.a: %.a.a\n\ticont $<\n%: %.a\n\ticont $<\nall: x\n",
        "x=1\n" + "for i in 1 2 3 4 5 6 7 8 9; do x=$x$x$x\n" * 30 + "icont $x\n",
        "app:\n\ticont " + "$(" * 5000 + "\n",
        "app:\n\ticont " + "a" * 50_000 + " \x01 '\n",
    ]
    for number in range(150):
        text = list(generator.choice(texts))
        for _ in range(4):
            text.insert(generator.randrange(len(text)), generator.choice("$(){}%:=;\\\n\t'\"`#,*["))
        hostile.append("".join(text))
        del text[generator.randrange(len(text)) :]
        hostile += ["".join(text)] * (number % 2)
    for number, text in enumerate(hostile):
        files = dict.fromkeys(("Makefile", "build.sh", "build.bat"), text)
        lay_out(tmp_path / str(number), files | {"top.icn": procedure("main")})
    mains = run("icon-ls", "programs", "--json", cwd=tmp_path)
    assert (mains.status, mains.stderr) == (0, "")
    assert all(f'"{number}/top.icn"' in mains.stdout for number in range(len(hostile)))


@pytest.mark.parametrize(
    "listing",
    [
        {"Makefile": "app:\n\ticont top a zoë\n"},
        {"icon-tools.toml": '[programs.app]\nfiles = ["top.icn", "a.icn", "zoë.icn"]\n'},
    ],
)
def test_a_name_that_the_locale_cannot_spell(listing, tmp_path):
    lay_out(tmp_path, SOURCES | listing | {"zoë.icn": procedure("b", 'return "z"')})
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    assert run("icon-run", "--project", "a.icn", cwd=tmp_path, env=ascii_only) == (0, "az\n", "")
