"""Watches, the console, and assignment."""

import pytest

from support.dap import SCOPES, Refused

PROGRAM = """
    $define LIMIT 2
    global g
    record point(x)
    procedure main()
       static s
       g:=s:=n:=1; L := [1, 2]; T := table(0); T["a"] := 1; p := point(1); c := create seq()
       "abc" ? every e := !L do inner(e)
       write(n, s, g, p.x, T["a"], *T, @c, image([]), image(point()),
          ?1000, " ", proc("spare") | "-", image($1))
    end
    procedure inner(e)
       writes(e, &pos, " ")
    end
    procedure bump()
       static calls
       initial calls := 0
       return g +:= (calls +:= 1)
    end
    procedure spare()
       return "spare"
    end
"""
UNTOUCHED = "11 21 1111111list_2(0)record point_2(1)212 -expression_1\n"


@pytest.fixture
def paused(debug):
    client = debug(PROGRAM, breakpoints=[12])
    client.wait()
    client.set_breakpoints()
    return client


def state(client):
    return [client.tree(client.scope(name, frame=1), 1) for name in SCOPES]


def test_a_watch_gives_the_first_result_and_changes_nothing(paused):
    before = state(paused)
    for text, expected in {
        "n to LIMIT": "1",
        "n := s := g := 9": "9",
        "put(L, 3)": "list_1(3) [1, 2, 3]",
        "pop(L) & L[1] := 5": "5",
        'T["b"] := p.x := 5': "5",
        'delete(T, "a") & *T': "0",
        "bump() + bump()": "8",
        "move(2)": '"ab"',
        "?1000 & [] & point() & 1": "1",
        "@^c": "1",
        'write("unseen")': '"unseen"',
        "spare()": '"spare"',
        "n > 1": "(fails)",
    }.items():
        assert (
            paused.evaluate(text, "watch", frame=1)
            == paused.evaluate(text, "hover", frame=1)
            == expected
        )
    assert state(paused) == before
    assert (paused.go(), paused.output()) == (0, UNTOUCHED)


def test_the_console_gives_a_sequence(paused):
    assert paused.evaluate("1 to 3", "repl") == "{1, 2, 3}"
    assert paused.evaluate("&fail", "repl") == "{}"
    assert paused.evaluate("seq()", "repl").endswith(", 99, 100, …}")
    assert paused.evaluate('write("said")', "repl") == '{"said"}'
    assert paused.output("console") == "said\n"
    assert ":step" in paused.evaluate(":help", "repl")
    assert "list_1(2)" in paused.evaluate(":graph L", "repl", frame=1)
    assert (paused.go(), paused.output()) == (0, UNTOUCHED)


def test_the_console_may_assign(paused):
    paused.evaluate(
        'n := "n"; s := 2; bump(); p.x := 4; T[0] := 0; put(L, 3); &pos := 3', "repl", frame=1
    )
    assert paused.event("invalidated")
    assert (paused.go(), paused.output()[:16]) == (0, "13 23 33 n224121")


def test_trouble_in_an_evaluation_leaves_the_program_intact(paused):
    before = state(paused)
    for text, message in {
        "n := 5; put(L, 1); move(1); 1 / 0": "run-time error 201: division by zero",
        "g := 5; n.x": "run-time error 107: record expected; offending value: 1",
        "@create 1 / 0": "run-time error 201",
        "2 ^ 9 ^ 99": "too large a value",
        "@c": "activating co-expression_2",
        "read()": "cannot read input",
        'open("made", "w")': "cannot read input, use files",
        "exit()": "cannot end the program",
        "return 1": "no procedure or loop to leave",
        "1 +": "expected an expression",
        "nothing": "there is no variable `nothing` here",
        "record r()": "a declaration cannot be added",
        "inner := 1": "cannot be assigned to",
        "&error := 1": "never mentions &error",
        ":jump": "is not a command",
    }.items():
        with pytest.raises(Refused, match=message):
            paused.evaluate(text, "repl", frame=1)
    with pytest.raises(Refused, match="given up after 1 s"):
        paused.evaluate("repeat n +:= 1", frame=1)
    assert state(paused) == before
    assert (paused.go(), paused.output()) == (0, UNTOUCHED)


def test_an_evaluation_can_be_cancelled(paused):
    seq = paused.send("evaluate", expression="1 = |0", context="repl")
    paused.request("cancel", requestId=seq)
    with pytest.raises(Refused, match=r"^cancelled$"):
        paused.response(seq)


def assign(client, parent, name, value):
    reference = parent["variablesReference"]
    return client.request("setVariable", variablesReference=reference, name=name, value=value)[
        "value"
    ]


def test_set_variable(paused):
    outer = paused.scope("Locals", frame=1)
    rows = paused.rows(outer)
    assert assign(paused, paused.scope("Locals"), "e", '"e" || e # comment') == '"e1"'
    assert assign(paused, outer, "n", "n + 1") == "2"
    assign(paused, outer, "s", "3")
    assign(paused, paused.scope("Globals"), "g", "4")
    assign(paused, rows["p"], "x", "5")
    assign(paused, rows["T"], '["a"]', "6")
    assign(paused, rows["L"], "[2]", "7")
    assert assign(paused, paused.scope("Scanning"), "&pos", "0") == "4"
    with pytest.raises(Refused, match="the assignment failed"):
        assign(paused, paused.scope("Scanning"), "&pos", "9")
    with pytest.raises(Refused, match="not a variable"):
        assign(paused, paused.scope("Scanning"), "position", "1")
    assert (paused.go(), paused.output()[:12]) == (0, "e14 74 23456")


def test_set_expression(paused):
    def put(expression, value):
        frame = paused.frame_id(1)
        return paused.request("setExpression", expression=expression, value=value, frameId=frame)[
            "value"
        ]

    assert put("L[-1]", "[1]") == "list_2(1) [1]"
    assert put("L[-1]", "8") == "8"
    assert put("&pos", "2") == "2"
    with pytest.raises(Refused, match="error 111"):
        put("3", "4")
    assert (paused.go(), paused.output()[:6]) == (0, "12 82 ")


def test_a_variable_may_be_given_another_type(debug):
    text = "procedure main()\n n := 1\n every 1 to 2 do\n  write(n + n, *n)\nend\n"
    client = debug(text, breakpoints=[4])
    client.wait()
    assign(client, client.scope("Locals"), "n", '"21"')
    client.go()
    assign(client, client.scope("Locals"), "n", "[]")
    assert client.go().description.startswith("run-time error 102")
    assert client.output() == "422\n"


TYPED = """
    global step
    procedure main()
       step := 1
       every i := 1 to 2 do {
          write(twice(i))
          }
       write(step + twice(3))
    end
    procedure twice(n)
       n +:= n
       return n * step
    end
"""


def test_a_procedure_may_be_called_with_other_types_than_the_program_gives_it(debug):
    client = debug(TYPED, breakpoints=[5])
    client.wait()
    assert [client.evaluate(f"twice({x})") for x in ('"21"', "'4'", "1.5")] == ["42", "8", "3.0"]


def test_a_new_type_holds_far_from_any_breakpoint_and_in_a_replay(debug):
    client = debug(TYPED, breakpoints=[5])
    client.wait()
    client.evaluate('step := "10"', "repl")
    client.set_breakpoints(8)
    assert (client.go().line, client.output()) == (8, "20\n40\n70\n")
    assert client.go("stepBack").line == 7
    assert client.evaluate("step") == '"10"'
    client.set_breakpoints()
    assert (client.go(), client.output()) == (0, "20\n40\n70\n")


def test_a_value_of_the_same_type_holds_on_the_fast_paths_and_in_a_replay(debug):
    client = debug(TYPED, breakpoints=[5])
    client.wait()
    client.evaluate("step := 10", "repl")
    client.set_breakpoints(8)
    assert (client.go().line, client.output()) == (8, "20\n40\n70\n")
    assert client.go("stepBack").line == 7
    assert client.evaluate("step") == "10"


def test_setting_error_makes_failure_possible_far_from_any_breakpoint(debug):
    text = """
        procedure main()
           write(&error)
           every write(f(0))
        end
        procedure f(n)
           m := "2"
           m := 1 / n
           return m + m + m
        end
    """
    client = debug(text, breakpoints=[2])
    client.wait()
    client.evaluate("&error := 1", "repl")
    client.set_breakpoints()
    assert (client.go(), client.output()) == (0, "1\n6\n")


def test_a_suspended_generators_variables_can_be_set(debug):
    text = """
        procedure main()
           every n := up() \\ 2 do
              write(n)
        end
        procedure up()
           i := 0
           repeat suspend i +:= 1
        end
    """
    client = debug(text, breakpoints=[{"line": 3, "hitCondition": "1"}])
    client.wait()
    assign(client, client.rows("Generators")["up()"], "i", "40")
    assert (client.go(), client.output()) == (0, "1\n41\n")


def test_completions(paused):
    def labels(text):
        answer = paused.request(
            "completions", text=text, column=len(text) + 1, frameId=paused.frame_id()
        )
        return [each["label"] for each in answer["targets"]]

    assert labels("1 + e") == ["e", "entab", "errorclear", "exit", "exp"]
    assert labels("&su") == ["subject"]
    assert labels("p.") == ["x"]
    assert labels("bu") == ["bump"]


def test_scratch_variables(debug):
    client = debug("procedure main()\n   x := 1\n   x := 2\n   write(x)\nend\n", breakpoints=[4])
    client.wait()
    client.go("stepBack")
    assert client.evaluate("every i := 1 to 3 do write(i)", "repl") == "{}"
    assert (client.evaluate("i +:= x", "repl"), client.evaluate("i")) == ("{4}", "4")
    assert client.output("console") == "1\n2\n3\n"
    for text, purpose in [("j + 1", "repl"), ("j := 1", "watch")]:
        with pytest.raises(Refused, match="no variable `j`"):
            client.evaluate(text, purpose)

    client.evaluate("L := [i]", "repl")
    client.evaluate("put(L, x)", "repl")
    client.go()
    client.go("stepBack")
    client.go()
    assert client.evaluate("!L", "repl") == "{4, 1}"
    assert client.values("Locals") == {"x": "2"}
    assert (client.go(), client.output()) == (0, "2\n")


def test_a_hover_on_a_call(debug):
    text = """
        procedure main()
           every show(upto3(2))
           read()
        end
        procedure upto3(n)
           suspend n to 3
        end
        procedure show(x)
           write(x)
        end
        """
    client = debug(text, breakpoints=[9])
    client.wait()
    for text, said in {
        "show(upto3(2))": "running as show(2)",
        "upto3(2)": "suspended after {2}",
        "upto3": "procedure upto3(n): suspended after {2}",
        "upto3(1)": "{1, 2, 3}",
        "upto3(3)": "3",
        "upto3(4)": "(fails)",
        "repl": "function repl(s, i)",
        "read()": "not evaluated: an evaluation cannot read input, use files or run commands",
    }.items():
        assert client.evaluate(text, "hover", frame=1) == said
