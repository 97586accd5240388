"""Ucode, decompiled and translated again by icont, is the same ucode; and it runs the same."""

import shutil

import pytest

from icon_runtime.system.stack import deep
from icon_runtime.ucode import decompile
from support.commands import ROOT, run
from support.ucode import meaning, translate

AWKWARD = r"""
link "two words"
invocable all, "p"
record none()
global g
procedure empty(); end
procedure p(a, b[])
   local _UNIX_; static s
   initial s := 16rFF + 1.e3 + .5 + 100000000000000000000
   while a do p(break 1)
   while a do break if b then 1
   if a then every p(break b)
   repeat every a do { if p(break) then next; if a then break break; repeat p(next) }
   repeat until a do every (if b then next) & break (if a then b else next)
   a := (b & 1) + (if a then b) - -(1 .x) ^ 2 ^ . 5
   (a & p)(1); {a; p}(2); (a ? b) \ {1; 2}; (a := 1) := 2; (1 to 2) to 3 by 4 | 5
   if (if a then b) then (if a then b) else |a
   (if a then |b else a) | (|a | b)
   a ?:= b; a @:= b; a &:= b; a |||:= b; a[1 +: 2] <-> b[1 -: a & 2]; a ! b; @a; ~===a
   case a of { default: fail }
   case a & b of { 1: (); b & a: a & b; default: return; 2: not not a }
   write(, , '\x00\'', "\"\\\377", [], [,], (,), p{}, p{a, }, create {})
   suspend; suspend a do b; {;}; return
end
"""


def assert_round_trip(icont, stem, scratch):
    scratch.mkdir(exist_ok=True)
    (scratch / "again.icn").write_text(deep(decompile, stem.with_suffix(".u2")).text)
    translate(icont, scratch, "again")
    assert meaning(scratch / "again") == meaning(stem), stem.name


def test_awkward_expressions(icont, tmp_path):
    (tmp_path / "awkward.icn").write_text(AWKWARD)
    translate(icont, tmp_path, "awkward")
    assert_round_trip(icont, tmp_path / "awkward", tmp_path)


@pytest.mark.parametrize("part", range(4))
def test_every_file_of_the_library(icont, ipl, tmp_path, part):
    modules = sorted(ipl.glob("*.u2"))
    assert len(modules) > 380
    for path in modules[part::4]:
        assert_round_trip(icont, path.with_suffix(""), tmp_path)


@pytest.mark.parametrize("name", ["corners", "errors", "coexpressions", "changes", "watching"])
def test_a_program_prints_the_same_from_its_ucode(icont, tmp_path, name):
    source = tmp_path / f"{name}.icn"
    shutil.copy(ROOT / "tests" / "language" / "cases" / source.name, source)
    expected = run("icon-run", source.name, cwd=tmp_path)
    translate(icont, tmp_path, name)
    source.unlink()
    assert run("icon-run", f"{name}.u1", cwd=tmp_path) == expected
