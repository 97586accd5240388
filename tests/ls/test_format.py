"""The formatter, as a command and in an editor."""

import codecs
import os
import random
import re
import shutil

import pytest

from icon_runtime.syntax import files
from icon_runtime.syntax.lexer import lex
from support.commands import run
from support.programs import program

UNTIDY = """\
$define  N   3   # as it is
record point (x,y)
procedure main(args)   \t
  local i,s
      # about the loop
every i:=1 to N do{
if i=1 then write( "é ,b" , -i,* args,,s[1:2],s[i+1 :0] )
        else if \\s&i>2 then
   s||:=p . x   # kept
  else
{
     f{1,2} ; g( ) ( 1, )
}
}


 s?while tab(upto(' '))
 do move(1)
  if s
  then 1
  else 2
  case s of {
  "a":  1
  default:2
  }
 s := "one_
   two" ||
 - - 1
$ifdef NOT_SET
 left   alone
$endif
  end
"""
TIDY = """\
$define  N   3   # as it is
record point(x, y)
procedure main(args)
   local i, s
   # about the loop
   every i := 1 to N do {
      if i = 1 then write("é ,b", -i, *args, , s[1:2], s[i + 1 : 0])
      else if \\s & i > 2 then
         s ||:= p.x # kept
      else
         {
         f{1, 2}; g()(1,)
         }
      }


   s ? while tab(upto(' '))
      do move(1)
   if s
      then 1
      else 2
   case s of {
      "a":  1
      default: 2
      }
 s := "one_
   two" ||
      - -1
$ifdef NOT_SET
 left   alone
$endif
end
"""


def test_the_layout(save, tmp_path):
    save(main=UNTIDY)
    assert run("icon-ls", "format", "--check", ".", cwd=tmp_path) == (
        1,
        "would format main.icn\n",
        "",
    )
    assert run("icon-ls", "format", ".", cwd=tmp_path) == (0, "formatted main.icn\n", "")
    assert (tmp_path / "main.icn").read_text("utf-8") == TIDY
    assert run("icon-ls", "format", "--check", ".", cwd=tmp_path) == (0, "", "")


FORMS = [
    lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    lambda text: text.replace("\n", "\r").encode("latin-1"),
    lambda text: text.replace("\n", "\r\n", 5).encode() + b"\x1a",
    lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
]


def test_a_file_keeps_its_encoding_and_line_ends(tmp_path):
    for number, form in enumerate(FORMS):
        (tmp_path / f"{number}.icn").write_bytes(form(UNTIDY))
    assert run("icon-ls", "format", tmp_path).status == 0
    assert [path.read_bytes() for path in sorted(tmp_path.iterdir())] == [f(TIDY) for f in FORMS]


@pytest.mark.skipif(os.name == "nt", reason="it needs Unix's modes and symbolic links")
def test_a_file_is_replaced_whole_and_keeps_its_mode_and_links(save, tmp_path):
    save(main=UNTIDY)
    path, alias = tmp_path / "main.icn", tmp_path / "alias.icn"
    path.chmod(0o751)
    alias.symlink_to(path)
    with path.open(encoding="utf-8") as reader:
        assert run("icon-ls", "format", alias).status == 0
        assert reader.read() == UNTIDY
    assert (path.read_text("utf-8"), path.stat().st_mode & 0o777) == (TIDY, 0o751)
    assert alias.is_symlink()
    assert sorted(tmp_path.iterdir()) == [alias, path]


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (UNTIDY.replace("f{1", "f{1 2").encode(), "main.icn:12:10: expected"),
        (b"$define E =\nprocedure main()\nwrite(1 <E 1)\nend\n", "depend on how it is spaced"),
        ("procedure f( )\nend # \ud800\n".encode("utf-16", "surrogatepass"), "not valid UTF-16"),
    ],
)
def test_what_cannot_be_formatted_is_left_alone(tmp_path, data, reason):
    (tmp_path / "main.icn").write_bytes(data)
    outcome = run("icon-ls", "format", "main.icn", cwd=tmp_path)
    assert (outcome.status, (tmp_path / "main.icn").read_bytes()) == (2, data)
    assert reason in outcome.stderr


def essence(path):
    """Each line's tokens, with inserted semicolons, and its comment."""
    source = files.read(path)
    lexed = lex(source.text, source.span)
    comments = [(each.line, each.text.rstrip()) for each in lexed.comments]
    return [(token.span.line, token.kind, token.text) for token in lexed.tokens], comments


def format_twice(folder):
    """The files that are left alone. The rest keep their essence, and need no second pass."""
    before = {path: essence(path) for path in folder.glob("*.icn")}
    first = run("icon-ls", "format", ".", cwd=folder)
    assert len(first.stdout.splitlines()) > len(before) / 2
    assert [path.name for path in before if essence(path) != before[path]] == []
    assert run("icon-ls", "format", "--check", ".", cwd=folder).stdout == ""
    return re.findall(r"left alone: (\w+)", first.stderr)


def test_the_whole_library(ipl, tmp_path):
    for path in ipl.glob("*.icn"):
        shutil.copy(path, tmp_path)
    # These two are pieces of procedures, for `$include`.
    assert format_twice(tmp_path) == ["lshade", "maccolor"]


def test_random_programs_with_random_spacing(tmp_path):
    def respace(found):
        if found[0] not in " ([,":
            return found[0]
        breaks = ["\n", "  # why\n\t", "\n   # what\n"] if found[0] != " " else []
        return found[0] + generator.choice(["", "", "", "", " ", "\t", *breaks])

    generator = random.Random(1)
    for seed in range(40):
        pieces = r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|#.*|."""
        (tmp_path / f"{seed}.icn").write_text(re.sub(pieces, respace, program(seed, 3, depth=4)))
    assert format_twice(tmp_path) == []


OPTIONS = {"tabSize": 8, "insertSpaces": False}


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_in_an_editor(server, newline):
    buffer = server.open("main.icn", UNTIDY.replace("\n", newline).rstrip())
    buffer.apply(buffer.ask("formatting", options=OPTIONS))
    assert buffer.text == TIDY.replace("\n", newline)
    assert buffer.ask("formatting", options=OPTIONS) == []
    buffer.replace("record point(", "record  point")
    assert buffer.ask("formatting", options=OPTIONS) == []


def test_a_range_in_an_editor(server):
    buffer = server.open("main.icn", UNTIDY)
    place = buffer.range("local i,s\n      # about the loop\n")
    buffer.apply(buffer.ask("rangeFormatting", range=place, options=OPTIONS))
    lines = UNTIDY.split("\n")
    lines[3:5] = TIDY.split("\n")[3:5]
    assert buffer.text.split("\n") == lines


ALIGNED = """\
procedure main()
 x     := 1
 count +:=2
 total := f(x,
            count)
 rows := [[  1,  20, "a",    1],
          [100, 200, "long", 2]]
 s := "one" ||
      "two"
 if x=1        then  write(1)
 if count = 22 then write(2)
 y  :=  3
end
"""
STILL_ALIGNED = """\
procedure main()
   x     := 1
   count +:= 2
   total := f(x,
              count)
   rows := [[  1,  20, "a",    1],
            [100, 200, "long", 2]]
   s := "one" ||
        "two"
   if x = 1      then write(1)
   if count = 22 then write(2)
   y := 3
end
"""


def test_columns_that_the_author_aligned_are_kept(server):
    buffer = server.open("main.icn", ALIGNED)
    buffer.apply(buffer.ask("formatting", options=OPTIONS))
    assert buffer.text == STILL_ALIGNED


def test_an_editor_is_told_why_nothing_was_formatted(server):
    buffer = server.open("main.icn", "procedure main()\nif 1 write()\nend\n")
    assert buffer.ask("formatting", options=OPTIONS) == []
    said = server.expect("window/showMessage")["message"]
    assert said.startswith("Not formatted: main.icn:2:6: expected `then`")


def test_a_hard_link_still_names_the_same_file(save, tmp_path):
    save(main=UNTIDY)
    (tmp_path / "other").hardlink_to(tmp_path / "main.icn")
    assert run("icon-ls", "format", "main.icn", cwd=tmp_path).status == 0
    assert (tmp_path / "other").samefile(tmp_path / "main.icn")
    assert (tmp_path / "other").read_text("utf-8") == TIDY
    assert len(list(tmp_path.iterdir())) == 2
