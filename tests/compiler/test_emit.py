"""`icon-run --emit`, and snapshots of what the compiler makes.

After an intended change to generated code, run these with UPDATE_SNAPSHOTS=1 and read the diff.
"""

import ast
import os
import re
from pathlib import Path

import pytest

from support.commands import run

SNAPSHOTS = Path(__file__).parent / "snapshots"
HELLO = 'procedure main(); write("hello"); end'


def emit(form, *words, **options):
    outcome = run("icon-run", "--emit", form, *words, **options)
    assert (outcome.status, outcome.stderr) == (0, "")
    return outcome.stdout.encode("latin-1").decode()


@pytest.mark.parametrize("form", ["python", "ir"])
@pytest.mark.parametrize("source", sorted(SNAPSHOTS.glob("*.icn")), ids=lambda path: path.stem)
def test_snapshot(source, form):
    options = ["--ports"] if source.stem == "ports" else []
    listing = emit(form, *options, source.name, cwd=SNAPSHOTS)
    snapshot = source.with_suffix(f".{form}.txt")
    if os.environ.get("UPDATE_SNAPSHOTS"):
        snapshot.write_text(listing, encoding="utf-8")
    assert listing == snapshot.read_text(encoding="utf-8")


@pytest.mark.parametrize("source", sorted(SNAPSHOTS.glob("*.icn")), ids=lambda path: path.stem)
def test_python_is_valid_and_explains_its_links(source):
    listing = emit("python", "--ports", source)
    compile(listing, "listing", "exec")
    names = {node.id for node in ast.walk(ast.parse(listing)) if isinstance(node, ast.Name)}
    links = {name for name in names if re.fullmatch(r"k\d+_\d+", name)}
    assert links <= set(re.findall(r"^# (\w+): ", listing, re.MULTILINE))


def test_renamed_statics_stay_distinct():
    program = """
        procedure main(); a(); a_b(); end
        procedure a(); static b_c; b_c := 1; end
        procedure a_b(); static c; c := 2; end"""
    listing = emit("python", "-P", program)
    assert "s_a_b_c = 1" in listing
    assert "s_a_b_c_ = 2" in listing


def test_odd_text_stays_valid(tmp_path):
    (tmp_path / "a\nb.icn").write_text(r"""procedure main(); write('\n\xff', "\n\xff"); end""")
    compile(emit("python", "--ports", "a\nb.icn", cwd=tmp_path), "listing", "exec")


def test_the_program_does_not_run(tmp_path):
    emit("python", "-P", 'procedure main(); open("made", "w"); end', cwd=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("form", ["python", "ir"])
@pytest.mark.parametrize("words", [["--with", "helper.icn"], ["--project"]])
def test_programs_of_several_files(tmp_path, form, words):
    (tmp_path / "main.icn").write_text("procedure main(); helper(); end\n")
    (tmp_path / "helper.icn").write_text("procedure helper(); return 1; end\n")
    (tmp_path / "Makefile").write_text("main:\n\ticont main.icn helper.icn\n")
    assert "def p_helper():" in emit(form, *words, "main.icn", cwd=tmp_path)


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["--emit", "c", "-P", HELLO], 2, "--emit needs python or ir, not 'c'"),
        (["--emit=", "-P", HELLO], 2, "--emit needs python or ir, not ''"),
        (["--emit"], 2, "--emit needs something after it"),
        (["--emit=ir", "-e", "1"], 2, "--emit needs a whole program"),
        (["--emit=ir", "absent.icn"], 1, "cannot read absent.icn"),
        (["--emit=ir", "-P", "procedure main()\n1 2\nend"], 1, "Line 2 # expected"),
    ],
)
def test_mistakes_are_named(words, status, message):
    outcome = run("icon-run", *words)
    assert (outcome.status, outcome.stdout) == (status, "")
    assert message in outcome.stderr
