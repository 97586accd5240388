"""Scopes, threads and variables."""

import pytest

from support.dap import Client, Refused


def stopped(debug, text, line):
    client = debug(text, breakpoints=[line])
    client.wait()
    return client


def test_values_read_as_images(debug):
    text = """
        global g
        record point(x, y)
        procedure main()
           static s
           s:='ba'; i:=3; r:=1.5; t := "é\\n\\xff"; f := &input; p := point(1, "a"); g := write
           T := table(0); T["b"] := 2; T["a"] := p; S := set([2, 1]); L := [p]; put(L, L)
           none
        end
    """
    client = stopped(debug, text, 7)
    assert client.values("Locals") == {
        "i": "3",
        "r": "1.5",
        "t": '"é\\n\\xff"',
        "f": "&input",
        "p": 'record point_1(2) (x: 1, y: "a")',
        "T": 'table_1(2) {"b": 2, "a": record point_1(2)} default 0',
        "S": "set_1(2) {2, 1}",
        "L": "list_2(2) [record point_1(2), list_2(2)]",
        "none": "&null",
        "s": "'ab'",
    }
    rows = client.rows("Locals")
    assert list(client.values(rows["T"]).items())[::2] == [("(default)", "0"), ('["b"]', "2")]
    assert list(client.values(rows["S"]).values()) == ["1", "2"]
    inner = client.rows(client.rows(client.rows(rows["L"])["[2]"])["[1]"])["y"]
    assert (inner["value"], inner["type"], inner["evaluateName"]) == ('"a"', "string", "L[2][1].y")
    assert client.values("Globals") == {"g": "function write"}
    assert client.values("Keywords")["&random"] == "0"
    drawn = client.request("icon/graph", variablesReference=rows["L"]["variablesReference"])["dot"]
    assert "list_2(2)" in drawn


def test_each_call_shows_its_own_scan_and_those_around_it(debug):
    text = """
        procedure main()
           "outer" ? (move(1), "middle" ? (move(2), inner()))
        end
        procedure inner()
           "to be" ? (move(2),
              write())
        end
    """
    client = stopped(debug, text, 6)
    assert list(client.values("Scanning").values()) == [
        '"to be"',
        "3",
        '"to▸ be"',
        '"mi▸ddle"',
        '"o▸uter"',
    ]
    assert list(client.values(client.scope("Scanning", frame=1)).values())[2:] == [
        '"mi▸ddle"',
        '"o▸uter"',
    ]
    assert client.evaluate("tab(0)", frame=1) == '"ddle"'
    assert client.request("icon/state")["scans"][0] == {
        "before": "to",
        "after": " be",
        "pos": 3,
        "length": 5,
    }


def test_generators_are_listed_as_they_will_be_resumed(debug):
    text = """
        procedure main()
           p := letters
           every (1 | 2) & (n := 1 to 20) & once() & p("xyz") & (5 to 6) \\ 1 do
              if n = 20 then
                 write()
        end
        procedure letters(s)
           s ? suspend tab(2 to 3)
        end
        procedure once()
           return 1
           suspend 2
        end
    """
    client = stopped(debug, text, 5)
    assert list(client.values("Generators").items()) == [
        ('p("xyz")', '{"x"} waits at line 8'),
        ("1 to 20", "{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, …, 20} waits at line 3"),
        ("1 | 2", "{1} waits at line 3"),
    ]
    client.go()
    inside = client.rows(client.rows("Generators")['p("xyz")'])
    assert {name: row["value"] for name, row in inside.items()} == {
        "(waits at)": "test.icn:8: suspend tab(2 to 3)",
        "(results)": '{"x", "xy"}',
        "(count)": "2",
        "s": '"xyz"',
        "(scanning)": '"xy▸z"',
        "(generators)": "tab(2 to 3), 2 to 3",
    }
    assert client.values(inside["(generators)"])["2 to 3"].startswith("{2, 3}")
    client.go()
    assert "1 | 2" not in client.values("Generators")


def test_the_generators_of_an_arm_not_taken_are_not_listed(debug):
    text = "procedure main()\n every (if 1 then 1 to 2 else seq() \\ 5) do\n  write()\nend\n"
    assert list(stopped(debug, text, 3).values("Generators")) == ["1 to 2"]


def test_coexpressions_are_threads(debug):
    text = """
        procedure main()
           idle := create words("to be"); @idle
           spent := create &fail; @spent
           fresh := create 1
           inner := create here()
           outer := create @inner
           @outer
        end
        procedure words(s)
           s ? suspend tab(upto(' '))
        end
        procedure here()
           return
        end
    """
    client = stopped(debug, text, 13)
    assert client.thread == 5
    assert client.threads() == {
        1: "&main",
        2: 'co-expression_2(1) words("to be")',
        4: "co-expression_4(0) 1",
        5: "co-expression_5(0) here() (activated by co-expression_6)",
        6: "co-expression_6(0) @inner (activated by &main)",
    }
    assert list(client.values("Co-expressions")) == ["&current", "&source", "&main"]
    assert [[(f["name"], f["line"]) for f in client.frames(n)] for n in (1, 2, 4, 5)] == [
        [("main", 7)],
        [('words("to be")', 10), ('create words("to be")', 2)],
        [("create 1", 4)],
        [("here", 13), ("create here()", 5)],
    ]
    assert client.values(client.scope("Scanning", thread=2))["position"] == '"to▸ be"'
    assert client.evaluate("s || &pos", thread=2) == '"to be3"'
    assert (
        client.values(client.rows(client.scope("Locals", thread=1))["spent"])["(state)"]
        == "exhausted"
    )
    with pytest.raises(Refused, match="no co-expression 99"):
        client.frames(99)


def test_thousands_of_coexpressions(debug):
    text = """
        procedure main()
           every 1 to 5000 do @create 1
           L := []; every i := 1 to 3000 do put(L, create i)
           @chain(2000)
        end
        procedure chain(n)
           return create if n > 0 then @chain(n - 1) else
              write()
        end
    """
    client = stopped(debug, text, 8)
    assert 5002 <= len(client.threads()) <= 5003
    stack = client.scope("Co-expressions")
    assert stack["indexedVariables"] == 2002
    assert list(client.rows(stack, start=2000, count=5)) == ["activator 2000", "&main"]


def test_large_values_come_in_pages(debug):
    text = """
        procedure main()
           L := list(1000000, 7); L[-1] := 8; T := table(); every T[1 to 5000] := 1
           repl("abcde", 2000000) ? { move(5000000)
              write()
              }
        end
    """
    client = stopped(debug, text, 4)
    rows = client.rows("Locals")
    assert rows["L"]["indexedVariables"] == 1_000_000
    assert client.values(rows["L"], filter="indexed", start=999_998, count=9) == {
        "[999999]": "7",
        "[1000000]": "8",
    }
    groups = client.rows(rows["L"])
    assert len(groups) == 1000
    assert client.values(groups["[999001..1000000]"])["[1000000]"] == "8"
    assert rows["T"]["namedVariables"] == 1
    assert client.values(rows["T"], filter="named") == {"(default)": "&null"}
    assert list(client.values(rows["T"], filter="indexed", start=4999, count=1)) == ["[5000]"]
    scanning = client.rows("Scanning")
    assert len(scanning["&subject"]["value"]) < 1100
    assert scanning["position"]["value"] == f'"…{"abcde" * 24}▸{"abcde" * 24}…"'
    last = client.rows(scanning["&subject"], filter="indexed", start=9999, count=1)
    assert list(last) == ["[9999001:10000001]"]


def test_numbers_last_for_one_stop(debug):
    client = stopped(debug, "procedure main()\n 1\n 2\nend\n", 2)
    scope = client.scope("Locals")
    client.go("next")
    with pytest.raises(Refused, match="at this stop"):
        client.rows(scope)


def test_an_editor_that_counts_from_zero_and_uses_uris(source):
    path = source("procedure main()\n 1\n write(2)\nend\n", "a b.icn")
    with Client(linesStartAt1=False, columnsStartAt1=False, pathFormat="uri") as client:
        client.launch(path, stopOnEntry=True).event("stopped")
        assert client.set_breakpoints(2, path=path.as_uri())[0]["line"] == 2
        client.request("continue", threadId=1)
        client.event("stopped")
        (frame,) = client.frames()
        assert (frame["line"], frame["column"], frame["source"]["path"]) == (2, 1, path.as_uri())
        assert client.request("loadedSources")["sources"] == [frame["source"]]
