"""Steps forward. A transcript has a line for each stop."""

import pytest

from support.dap import Refused

PROGRAM = """
    procedure main()
       every n := evens(4) do
          write(twice(n) + twice(1))
       c := create twice(5)
       write(@c)
    end
    procedure evens(most)
       suspend 2 to most by 2
    end
    procedure twice(n)
       return 2 * n
    end
"""


def lines(client, request, most=99):
    stops = zip(range(most), client.stops(request), strict=False)
    return " ".join(f"{stop.procedure.split()[0]}:{stop.line}" for _, stop in stops)


def test_step_over(debug):
    client = debug(PROGRAM, stopOnEntry=True)
    assert client.wait()[:3] == ("entry", "main", 2)
    assert lines(client, "next") == "main:3 main:2 main:3 main:2 main:4 main:5 main:6"
    assert client.output() == "6\n10\n10\n"


def test_step_in_follows_calls_and_resumption(debug):
    client = debug(PROGRAM, stopOnEntry=True)
    client.wait()
    assert lines(client, "stepIn", 8) == (
        "evens:8 main:2 main:3 twice:11 main:3 twice:11 main:3 main:2"
    )
    assert client.go("stepIn").description == "evens was resumed"
    assert client.go("next").description == "evens(4) produced 4"


def test_step_in_and_out_follow_activation(debug):
    client = debug(PROGRAM, breakpoints=[5])
    client.wait()
    assert (client.go("stepIn").procedure, client.thread) == ("create twice(5)", 2)
    assert client.go("stepIn").procedure == "twice"
    assert client.go("stepOut").description == "twice(5) produced 10"
    assert (client.go("stepOut").description, client.thread) == ("@c produced 10", 1)
    assert client.go("stepOut") == 0


def test_step_over_a_recursive_call_stays_in_its_call(debug):
    text = """
        procedure main()
           down(3)
        end
        procedure down(n)
           if n > 0 then down(n - 1)
           return
        end
    """
    client = debug(text, breakpoints=[{"line": 5, "condition": "n = 2"}])
    client.wait()
    assert (client.go("next").line, client.evaluate("n")) == (6, "2")
    assert (client.go("next").line, client.evaluate("n")) == (5, "3")


def test_a_line_step_stops_where_backtracking_returns_to_a_line(debug):
    client = debug("procedure main()\n n := 1 to 2 &\n  n > 1\nend\n", stopOnEntry=True)
    client.wait()
    assert [(stop.line, stop.description) for stop in client.stops("next")] == [
        (3, "starting n > 1"),
        (2, "resuming 1 to 2"),
        (3, "starting n > 1"),
        (4, "main fails by reaching its end"),
    ]


def test_step_in_targets(debug):
    client = debug(PROGRAM, breakpoints=[3])
    client.wait()
    targets = client.request("stepInTargets", frameId=client.frame_id())["targets"]
    assert [(each["label"], each["column"]) for each in targets] == [
        ("twice(n)", 13),
        ("twice(1)", 24),
    ]
    with pytest.raises(Refused, match="not a step-in target"):
        client.go("stepIn", targetId=999999)
    assert client.go("stepIn", targetId=targets[1]["id"]).procedure == "twice"
    assert client.evaluate("n") == "1"


def test_expression_stepping(debug):
    client = debug('procedure main()\n s := "aba"\n 2 < find("a", s)\nend\n', breakpoints=[3])
    client.wait()
    whole, find = '2 < find("a", s)', 'find("a", s)'
    assert [stop[3:] for stop in client.stops("stepIn", granularity="instruction")] == [
        (find, f"starting {find}"),
        (find, f"{find} produced 1"),
        (whole, "2 < 1 failed"),
        (find, f"resuming {find}"),
        (find, f"{find} produced 3"),
        (whole, f"{whole} produced 3"),
        ("end", "main fails by reaching its end"),
    ]
    assert "2 < 1 failed\n" in client.output("console")


def test_the_session_switch(debug):
    client = debug(PROGRAM, breakpoints=[3], stepping="expression")
    client.wait()
    assert client.go("next", granularity="statement").text == "twice(n) + twice(1)"
    assert [client.go("next").description for _ in range(2)] == [
        "starting twice(n)",
        "twice(n) produced 4",
    ]
    assert (
        client.request("icon/stepping") == client.event("icon/stepping")["body"] == {"mode": "line"}
    )
    assert client.go("next").line == 2
    assert client.evaluate(":step expression", "repl") == "stepping by expression"
    assert client.go("next").description == "resuming n := evens(4)"


@pytest.mark.parametrize(
    ("statement", "said"),
    [
        ("write(x + (x > 5))", "write(x + (x > 5)) failed, because 3 > 5 failed"),
        ("y := [1][x]", "y := [1][x] failed, because [1][x] failed"),
        ('write(find("z", "a"))', 'write(find("z", "a")) failed, because find("z", "a") failed'),
        ("(1 to x) > 7", "(1 to x) > 7 failed, because 3 > 7 failed"),
        ("y := no()", "y := no() failed, because no() failed"),
        ("write(not x)", "write(not x) failed, because not x failed"),
        ("if \\y then 1", "if \\y then 1 failed, because \\y failed"),
        ("/x", "/x failed"),
        ("x > 5; x := 1", "x > 5 failed, because 3 > 5 failed"),
        ("y := (x > 5) | 1", None),
        ("every write(1 to x)", None),
    ],
)
def test_a_line_step_tells_of_failure_and_its_cause(debug, statement, said):
    text = f"procedure main()\n x := 3\n {statement}\n x\nend\nprocedure no(); end\n"
    client = debug(text, breakpoints=[3])
    client.wait()
    assert client.go("next").description == (f"line 3: {said}" if said else "starting x")
    assert client.output("console") == (f"line 3: {said}\n" if said else "")
