"""Each mistake gets one message from the real server, and its quick fix does what was meant."""

import pytest

from support.commands import execute, run
from support.lsp import Client

# The body of `main`, the code of its one diagnostic, and the output after the first quick fix.
HABITS = [
    ("n := 5; if n != 3 then write(n)", "type-error", "5"),
    ('s := "a"; if s != "b" then write(s)', "type-error", "a"),
    ('s := "a"; if s !== "b" then write(s)', "type-error", "a"),
    ('L := []; if L != &null then write("set")', "type-error", "set"),
    ("n := 2; if n + 1 != -3 then write(n)", "type-error", "2"),
    ('n := 5; write("n is " + n + "!")', "type-error", "n is 5!"),
    ('write(1 + 2 + " items")', "type-error", "3 items"),
    ('a := "x"; b := "y"; write(a + b)', "type-error", "xy"),
    ('s := "a"; s +:= "b"; write(s)', "type-error", "ab"),
    ("write(*([1] + [2, 3]))", "type-error", "3"),
    ('write("-" * 3)', "type-error", "---"),
    ('s := "bob"; if s = "bob" then write("hi")', "type-error", "hi"),
    ('s := "ann"; if s < "bob" then write("first")', "type-error", "first"),
    ("n = 5; write(n)", "unused-comparison", "5"),
    ('s = "a"; write(s)', "unused-comparison", "a"),
    ("L = [1]; write(*L)", "unused-comparison", "1"),
    ("n := 1; n += 2; write(n)", "unused-comparison", "3"),
    ('s := "a"; s += "b"; write(s)', "unused-comparison", "ab"),
    ('L := [1, 2]; write(len(L), 2*len("a" || "b"))', "never-assigned", "24"),
    ('print("a", 1)', "never-assigned", "a 1"),
    ('console.log("a")', "never-assigned", "a"),
    ("write(Math.sqrt(4))", "never-assigned", "2.0"),
    ('write(int("7") + 1)', "never-assigned", "8"),
    ('write(input("? "))', "never-assigned", "? Y"),
    ("every writes(range(3)); write()", "never-assigned", "012"),
    ("x := None; write(image(x))", "never-assigned", "&null"),
    ("every i := 1 to 2 do { if i = 1 then continue; write(i) }", "never-assigned", "2"),
    ('on := true; if on then write("on")', "never-assigned", "on"),
    (
        "on := false; if *read() = 0 then on := 1\nif on then write(1) else write(2)",
        "never-assigned",
        "2",
    ),
    ('on := false; if not on then write("off")', "never-assigned", "off"),
    ('on := false; if on == false then write("off")', "never-assigned", "off"),
    ('while (true) do { write("once"); break }', "never-assigned", "once"),
    ('if not no() then write("no")\nend\nprocedure no()\nreturn False', "never-assigned", "no"),
    ('wirte("hi")', "never-assigned", "hi"),
    ("L := [1]; L.append(4); write(L[2])", "unknown-field", "4"),
    ("L := [1, 2]; write(L.pop())", "unknown-field", "2"),
    ("L := [1, 2]; write(L.length)", "unknown-field", "2"),
    ("S := set(); S.add(1); write(*S)", "unknown-field", "1"),
    ('s := "a"; write(s.upper())', "unknown-field", "A"),
    ("write(*&lettres)", "unknown-keyword", "52"),
    ('write(&stdout, "a")', "unknown-keyword", "a"),
    ("n := 2; if n > 1 && n < 3 then write(n)", "unknown-keyword", "2"),
    ("y := 2; if y > 1 && y < 3 then write(y)", "foreign-syntax", "2"),
    ("n := 2; if (n > 1) && (n < 3) then write(n)", "syntax", "2"),
    ("n := 2; if n > 1 and n < 3 then write(n)", "syntax", "2"),
    ("n := 2; if n < 1 or n > 1 then write(n)", "syntax", "2"),
    ("n := 2; if n < 1 || n > 1 then write(n)", "foreign-syntax", "2"),
    ("n := 2; if (n < 1) || (n > 1) then write(n)", "foreign-syntax", "2"),
    ("write(7 // 2)", "foreign-syntax", "3"),
    ('t := {}; t["a"] := 1; write(*t)', "foreign-syntax", "1"),
    ('x := [&null]; if x[1] == None then write("none")', "never-assigned", "none"),
    ("write(2 ** 3)", "foreign-syntax", "8"),
    ("write('hello')", "foreign-syntax", "hello"),
    ("n := 1\n++n\nwrite(n)", "foreign-syntax", "2"),
    ("n := 1\nn++\nwrite(n)", "foreign-syntax", "2"),
    ("n := 1\nn--\nm := n\nwrite(m)", "foreign-syntax", "0"),
    ("n := 1; n++; write(n)", "syntax", "2"),
    ("n := 1\nwhile n < 3 { n +:= 1 }\nwrite(n)", "foreign-syntax", "3"),
    ("n := 1\nwhile (n < 3) {\nn +:= 1\nn +:= 1\n}\nwrite(n)", "syntax", "3"),
    ('if 1 < 2 {\nwrite("yes")\n}', "syntax", "yes"),
    ('if (1 < 2) write("yes")', "syntax", "yes"),
    ('if (1 < 2)\n   write("yes")', "syntax", "yes"),
    ('if 1 < 2:\n   write("yes")', "syntax", "yes"),
    ("n := 1\nwhile n < 3:\n   n +:= 1\nwrite(n)", "syntax", "3"),
    ('if *read() = 0 then write("a")\nelse:\n   write("b")', "syntax", "b"),
    ('if *read() = 0 then write("a")\nelif 1 < 2 then write("b")\nelse write("c")', "syntax", "b"),
    ("L := [7]\nfor x in L:\n   write(x)", "syntax", "7"),
    ("for i := 1 to 1 do write(i)", "syntax", "1"),
    ("let n = 3\nwrite(n)", "syntax", "3"),
    ("// it is a note\nwrite(1)", "syntax", "1"),
    ("write(1) // a note", "syntax", "1"),
    ("/* a note */\nwrite(1)", "syntax", "1"),
    ("write(one())\nend\nprocedure one()\nretrun 1", "syntax", "1"),
    ("n := 1\nwhlie n < 3 do n +:= 1\nwrite(n)", "syntax", "3"),
    ("if 1 < 2 tehn write(1)", "syntax", "1"),
    ("if *read() = 0 then write(1) esle write(2)", "syntax", "2"),
]
MISTAKES = [
    ('c := "n"; if c == "y" | "Y" then write("yes") else write("no")', "cannot-fail", "no"),
    ('c := read(); if "y" | "Y" == c then write("yes")', "cannot-fail", "yes"),
    ('c := read(); if c ~== "y" | "Y" then write("no") else write("yes")', "cannot-fail", "yes"),
    ('c := read(); if c ~== ("y" | "Y") then write(1) else write(2)', "cannot-fail", "2"),
    ('t := table(0); if t["k"] then write("in") else write("out")', "cannot-fail", "out"),
    ('t := table(); write(t["k"] | "none")', "cannot-fail", "none"),
    ("L := [1]; while *L do write(get(L))", "cannot-fail", "1"),
    ('n := 4; if n % 2 then write("odd") else write("even")', "cannot-fail", "even"),
    ('L := []; if not *L then write("empty")', "always-fails", "empty"),
    ("L := [7]; write(L[0])", "zero-index", "7"),
    ("L := [7, 8]; every i := 0 to *L - 1 do writes(L[i]); write()", "zero-index", "78"),
    ("L := [2, 1]; sort(L); write(L[1])", "discarded-result", "1"),
    ("n := 1; n + 2; write(n)", "discarded-result", "3"),
    ("\"  a\" ? { many(' '); write(tab(0)) }", "discarded-result", "a"),
    ('"abc" ? tab(2) & write(tab(0))', "scan-ends-early", "bc"),
    (
        "i := 0\nwhile i < 2 do  # all\n   writes(i)\n   i +:= 1\nwrite()",
        "misleading-indentation",
        "01",
    ),
    ("every i := 1 to 2\n   writes(i)\nwrite()", "misleading-indentation", "12"),
    ("if *read() = 0 then\n   write(1)\n   write(2)\nwrite(3)", "misleading-indentation", "3"),
    ('"hop"(3)\nend\nprocedure hop(n)\nwrite(n)', "not-invocable", "3"),
    ('("do_" || read())()\nend\nprocedure do_Y()\nwrite(1)', "not-invocable", "1"),
    (
        "every write(f(3 | 4))\nend\nprocedure f(n)\ntotal := total(n)\nreturn total\nend\n"
        "procedure total(n)\nreturn n + 1",
        "assigns-procedure",
        "4\n5",
    ),
    (
        "setup()\nwrite(cell(1).v)\nend\nrecord cell(v)\nprocedure setup()\ncell := list(4)",
        "assigns-procedure",
        "1",
    ),
]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    client = Client(tmp_path_factory.mktemp("workspace")).initialize()
    yield client
    assert client.stop() == 0


def faults(buffer):
    return [each for each in buffer.diagnostics() if each["severity"] <= 2]


def apply_first_fix(buffer, diagnostic):
    context = {"diagnostics": [diagnostic]}
    actions = buffer.ask("codeAction", range=diagnostic["range"], context=context)
    action = next(each for each in actions if each["diagnostics"][0]["code"] == diagnostic["code"])
    assert not action["title"].startswith("Ignore"), diagnostic["message"]
    (change,) = action["edit"]["documentChanges"]
    buffer.apply(change["edits"])


@pytest.fixture
def fixed(server, tmp_path):
    """Open a text, check that it gets just the given codes, and apply fixes until none is left."""

    def fix(text, *codes):
        server.move_to(tmp_path)
        buffer = server.open("main.icn", text)
        found = faults(buffer)
        assert [each["code"] for each in found] == [*codes], [each["message"] for each in found]
        while found:
            apply_first_fix(buffer, found[0])
            before, found = found, faults(buffer)
            assert len(found) < len(before), buffer.text
        (tmp_path / "main.icn").write_text(buffer.text)
        return tmp_path / "main.icn"

    return fix


@pytest.mark.parametrize(("body", "code", "output"), HABITS + MISTAKES)
def test_one_message_and_a_fix_that_works(fixed, body, code, output):
    path = fixed(f"procedure main()\n{body}\nend\n", code)
    assert run("icon-run", path, stdin="Y\n") == (0, output + "\n", ""), path.read_text()


def test_a_misspelt_declaration(fixed):
    path = fixed('procedrue main()\n   write("hi")\nend\n', "syntax")
    assert run("icon-run", path).stdout == "hi\n"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("# Header.\n\n# Of main.\n", "# Header.\n\nlink printf\n\n# Of main.\n"),
        ("link strings\n\n", "link strings\nlink printf\n\n"),
    ],
)
def test_a_library_procedure_gets_its_link(fixed, ipl, before, after):
    body = 'procedure main()\n   printf("%d\\n", 5)\nend\n'
    path = fixed(before + body, "never-assigned")
    assert path.read_text() == after + body
    assert run("icon-run", path).stdout == "5\n"


def test_many_habits_in_one_program_and_icont_accepts_the_result(fixed, icont):
    text = """\
procedure main()
   local n, L, name, done
   n = 5
   L := [1, 2, 3]
   name := "bob"
   done := false
   if name = "bob" then wirte("hi")
   write("n is " + n)
   if n != 3 then write(len(L))
   L.append(4)
   if *L = 4 then done := true
   if done then write(*&lettres)
end
"""
    codes = ["unused-comparison", "never-assigned", "type-error", "never-assigned", "type-error"]
    codes += ["type-error", "never-assigned", "unknown-field", "never-assigned", "unknown-keyword"]
    path = fixed(text, *codes)
    outcome = execute([icont, "-s", path.name, "-x"], cwd=path.parent)
    assert outcome == (0, "hi\nn is 5\n3\n52\n", "")
