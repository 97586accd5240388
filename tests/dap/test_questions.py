"""`:why`, `:origin` and `:history`, and going to the steps of their answers."""

import random
from functools import partial

import pytest

from support.dap import Refused, Stop
from support.programs import STATE, program

NESTED = """
    procedure main()
       x := top("k=1")
       x := top("k:1")
       write(x)
    end
    procedure top(s)
       return mid(s) + 1
    end
    procedure mid(s)
       return low(s)
    end
    procedure low(s)
       s ? {
          tab(find("=") + 1) | fail
          return integer(tab(0))
          }
    end
"""
CAUSE = 'find("=") failed, scanning "▸k:1" at position 1'


@pytest.fixture(params=[{}, {"checkpointMemory": 0}], ids=["checkpoints", "replay"])
def either(debug, request):
    return partial(debug, **request.param)


def answer(client, question):
    """The lines of an answer after its title, without their numbers and the file's name."""
    lines = client.evaluate(question, "repl").split("\n")[1:]
    return [line.split(". ", 1)[-1].replace("test.icn:", "") for line in lines]


def test_why_follows_a_failure_down_through_calls(either):
    client = either(NESTED, breakpoints=[4])
    stop = client.wait()
    assert answer(client, ":why") == [
        '3: x := top("k:1") failed',
        '3: top("k:1") failed',
        '7: mid(s) failed: mid("k:1")',
        '10: low(s) failed: low("k:1")',
        "14: low reached `fail`",
        f"14: {CAUSE}",
    ]
    assert answer(client, ":why x") == answer(client, ":why 3") == answer(client, ":why")
    assert answer(client, ":why 2") == ["(nothing has failed on line 2 in this call of main)"]
    assert client.frames()[0]["line"] == stop.line


def test_a_failed_step_and_the_fail_filter_name_the_cause(either):
    client = either(NESTED, breakpoints=[3])
    client.wait()
    client.go("next")
    because = f"because {CAUSE} (test.icn:14)"
    said = f'line 3: x := top("k:1") failed, because top("k:1") failed, {because}\n'
    assert client.output("console") == said
    client.request("setExceptionBreakpoints", filters=["fail"])
    assert client.go("reverseContinue").description == f"top fails, {because}"


WHYS = {
    "alternatives": """
        procedure main()
           "abc" ? (="x" | ="y" | (="a" & pos(0)))
           &null
        end
    """,
    "a co-expression": """
        procedure main()
           c := create half(3)
           x := @c
           &null
        end
        procedure half(n)
           return (n % 2 = 0, n / 2)
        end
    """,
    "a case": """
        procedure main()
           kind("q")
           &null
        end
        procedure kind(c)
           return case c of { "a": 1; "b": 2 }
        end
    """,
    "no return": """
        procedure main()
           x := double(2)
           &null
        end
        procedure double(n)
           n *:= 2
        end
    """,
}
CAUSES = {
    "alternatives": [
        '2: "abc" ? (="x" | ="y" | (="a" & pos(0))) failed',
        '  2: tried first: ="x" failed, scanning "▸abc" at position 1',
        '  2: tried first: ="y" failed, scanning "▸abc" at position 1',
        '2: pos(0) failed, scanning "a▸bc" at position 2',
    ],
    "a co-expression": [
        "3: x := @c failed",
        "3: @c failed: @co-expression_2(0)",
        "2: create half(3) has no more results",
        "2: half(3) failed",
        "7: n % 2 = 0 failed: 1 = 0",
    ],
    "a case": [
        '2: kind("q") failed',
        '6: case c of { "a": 1; "b": 2 } failed: no clause is for "q"',
    ],
    "no return": [
        "2: x := double(2) failed",
        "2: double(2) failed",
        "7: double reached its end: it has no `return` or `suspend`",
    ],
}


@pytest.mark.parametrize("name", CAUSES)
def test_why(debug, name):
    client = debug(
        WHYS[name], breakpoints=[WHYS[name].strip().split("\n").index("           &null") + 1]
    )
    client.wait()
    assert answer(client, ":why") == CAUSES[name]


ORIGINS = {
    "an omitted argument": """
        procedure main()
           outer(1)
        end
        procedure outer(a, b)
           return inner([b])
        end
        procedure inner(L)
           return L[1] + 1
        end
    """,
    "a missing key": """
        procedure main()
           T := table(); T["a"] := 1
           n := T["A"]
           write(n + 1)
        end
    """,
    "a failed assignment": """
        procedure main()
           n := integer("1x")
           write(n + 1)
        end
    """,
    "structures and a co-expression": """
        record box(item)
        procedure main()
           L := []; put(L, box("one"))
           c := create (!copy(L)).item
           write(@c + 1)
        end
    """,
}
TRAILS = {
    "an omitted argument": [
        "8: L[1] is &null in L[1] + 1",
        "8: L[1] produced &null: list_1(1)[1]",
        "5: [b] stored &null",
        "2: outer(1) omits argument 2, so b is &null",
    ],
    "a missing key": [
        "4: n is &null in n + 1",
        '3: n became &null, by n := T["A"]',
        '3: T["A"] is the table\'s default, &null: table_1 has no key "A"',
    ],
    "a failed assignment": [
        "3: n is &null in n + 1",
        '2: n := integer("1x") failed, so n stayed &null; because integer("1x") failed (2)',
    ],
    "structures and a co-expression": [
        '5: @c is "one" in @c + 1',
        '4: create (!copy(L)).item produced "one"',
        '4: (!copy(L)).item produced "one"',
        '3: box("one") stored "one"; it is a literal',
    ],
}


@pytest.mark.parametrize("name", TRAILS)
def test_the_origin_of_an_offending_value(either, name):
    client = either(ORIGINS[name])
    assert client.wait().reason == "exception"
    value = client.event("icon/offendingValue")["body"]["value"]
    assert f":origin shows where the offending value, {value}, came from" in client.output(
        "console"
    )
    assert answer(client, ":origin") == TRAILS[name]


HISTORIES = """
    global g
    procedure main()
       x := 1; L := [5, 6]; g := "ab"
       (x <- 2 | 3) & x > 9
       x :=: L[2]; push(L, 0); L[3] +:= 1
       g[1] := "X"; set_g()
       "abc" ? { move(2) & &fail; tab(2); write(x) }
    end
    procedure set_g()
       g := 7
    end
"""
VALUES = {
    "x": [
        "2: &null, when main was called",
        "3: 1, by x := 1",
        "4: 2, by x <- 2 | 3",
        "4: 1, restored by backtracking into x <- 2 | 3",
        "4: 3, by x <- 2 | 3",
        "4: 1, restored by backtracking into x <- 2 | 3",
        "5: 6, by x :=: L[2]",
    ],
    "L[3]": ["3: 6, when [5, 6] made the structure", "5: 1, by x :=: L[2]", "5: 2, by L[3] +:= 1"],
    "g": ['3: "ab", by g := "ab"', '6: "Xb", by g[1] := "X"', "10: 7, by g := 7"],
    "&pos": [
        '7: 1, on entering "abc" ? { move(2) & &fail; tab(2); write(x) }',
        "7: 3, by move(2)",
        "7: 1, restored by backtracking into move(2)",
        "7: 2, by tab(2)",
    ],
}


@pytest.mark.parametrize("name", VALUES)
def test_history(debug, name):
    client = debug(HISTORIES, functions=["write"])
    client.wait()
    assert answer(client, f":history {name}") == VALUES[name]


def test_each_step_is_a_moment_to_go_to_and_return_from(either):
    client = either(NESTED, breakpoints=[4])
    home = client.wait()
    asked = client.request("icon/ask", question="why")
    assert client.event("icon/answer")["body"] == asked
    for number, step in enumerate(asked["steps"], 1):
        stop = client.go("icon/goToStep", answer=asked["answer"], step=number)
        assert (stop.line, stop.description) == (step["line"], step["text"])
    assert (client.evaluate("&subject"), len(client.frames())) == ('"k:1"', 4)

    assert answer(client, ":origin s")[-1] == '3: top("k:1") passed "k:1" as s; it is a literal'
    client.evaluate(":go 3", "repl")
    assert client.wait().procedure == "top"
    assert client.go("icon/return").description == CAUSE
    assert client.go("icon/return") == home
    assert (client.go(), client.output()) == (0, "2\n")


def test_a_row_can_be_asked_about(debug):
    client = debug(HISTORIES, functions=["write"])
    client.wait()
    container = client.rows("Locals")["L"]["variablesReference"]
    asked = client.request("icon/ask", question="origin", variablesReference=container, name="[2]")
    assert asked["title"] == "Origin of L[2], which is 5"


@pytest.mark.parametrize(
    ("question", "complaint"),
    [
        (":history", "name a variable"),
        (":history 1 + 2", "is not a variable, an element or a field"),
        (":origin nothing", "there is no variable `nothing` here"),
        (":origin L[9]", "`L\\[9]` fails"),
        (":go 1", "there is no answer yet"),
        (":return", "there is nowhere to return to"),
    ],
)
def test_a_bad_question_is_refused(debug, question, complaint):
    client = debug(HISTORIES, functions=["write"])
    client.wait()
    with pytest.raises(Refused, match=complaint):
        client.evaluate(question, "repl")


def test_a_step_that_a_change_has_discarded_is_refused(debug):
    client = debug(NESTED, breakpoints=[4])
    client.wait()
    answer(client, ":history x")
    client.go("icon/goToStep", step=2)
    client.evaluate("x := 0", "repl")
    with pytest.raises(Refused, match="discarded when you changed the past"):
        client.go("icon/goToStep", step=3)


@pytest.mark.parametrize("seed", range(4))
def test_a_history_ends_with_the_value_and_each_step_shows_its_own(client, source, seed):
    text = program(seed, cases=3, depth=4)
    lines = [n for n, line in enumerate(text.split("\n"), 1) if line.strip() == STATE]
    client.launch(source(text), breakpoints=[lines[-1]], filters=[]).wait()
    chance = random.Random(seed)
    for name in "gi", "gs", "GL[1]":
        asked = client.request("icon/ask", question="history", expression=name)
        values = [
            (n, each["text"]) for n, each in enumerate(asked["steps"], 1) if not each["aside"]
        ]
        assert values[-1][1].startswith(client.evaluate(name) + ", ")
        if name != "GL[1]":
            number, told = chance.choice(values)
            assert isinstance(client.go("icon/goToStep", step=number), Stop)
            assert told.startswith(client.evaluate(name) + ", ")
            client.go("icon/return")
        origin = client.request("icon/ask", question="origin", expression=name)
        assert origin["steps"]
        assert not origin["note"]


def test_an_origin_names_the_alternatives_that_failed_and_shows_sizes_as_they_were(debug):
    text = """
        procedure main()
           L := \\absent | []
           put(L, 1)
           n := (5 < *L) | (7 < *L)
           write(L)
        end
    """
    client = debug(text, breakpoints=[5])
    client.wait()
    assert answer(client, ":origin L") == [
        "2: L became list_1(0) [], by L := \\absent | []",
        "  2: tried first: \\absent failed: \\&null",
        "2: [] made list_1(0)",
    ]
    assert answer(client, ":origin n")[1:] == ["  4: tried first: 5 < *L failed: 5 < 1"]
    assert answer(client, ":history L")[-1].startswith("(for changes inside it, ask about one")


def test_why_turns_to_the_caller_if_nothing_has_failed_in_the_call(debug):
    text = """
        procedure main()
           if not (1 > 2) then quit()
        end
        procedure quit()
           stop("no")
        end
    """
    client = debug(text)
    assert client.wait().reason == "stop"
    assert answer(client, ":why") == [
        "2: 1 > 2 failed",
        "(nothing has failed in this call of quit, so this is the latest failure in main)",
    ]
