"""stepBack, reverseContinue and restartFrame, from checkpoints and by replay from the start."""

from functools import partial

import pytest

from support.dap import Refused

PROGRAM = """
    procedure main()
       total := 0
       every n := 1 to 3 do
          total +:= square(n)
       write(total)
    end
    procedure square(n)
       n *:= n
       return n
    end
"""


@pytest.fixture(params=[{}, {"checkpointMemory": 0}], ids=["checkpoints", "replay"])
def debug(debug, request):
    return partial(debug, **request.param)


def test_step_back_retraces_steps_over(debug):
    client = debug(PROGRAM, stopOnEntry=True)
    visited = [(client.wait().line, client.values("Locals"))]
    while visited[-1][0] != 6:
        visited.append((client.go("next").line, client.values("Locals")))
    for expected in visited[-2::-1]:
        assert (client.go("stepBack").line, client.values("Locals")) == expected
    assert client.go("stepBack")[:3] == ("entry", "main", 2)
    assert (client.go(), client.output()) == (0, "14\n")


def test_step_back_leaves_a_call_for_its_caller(debug):
    client = debug(PROGRAM, breakpoints=[{"line": 9, "hitCondition": "2"}])
    client.wait()
    assert [client.go("stepBack")[1:3] for _ in range(3)] == [
        ("square", 8),
        ("main", 4),
        ("main", 3),
    ]
    assert client.evaluate("n") == "1"


def test_step_back_over_a_long_call(debug):
    text = "procedure main()\n x := 1\n long()\n 2\nend\nprocedure long()\n every 1 to 50000\nend\n"
    client = debug(text, breakpoints=[4])
    client.wait()
    assert [client.go("stepBack").line for _ in range(2)] == [3, 2]


def test_reverse_continue_finds_breakpoints_and_filters(debug):
    given = [
        5,
        {"line": 8, "condition": "n ~= 2"},
        {"line": 9, "hitCondition": "2"},
        {"line": 4, "logMessage": "{n}"},
    ]
    client = debug(PROGRAM, breakpoints=given, functions=["main"], filters=["fail"])
    forward = [(client.wait(), client.values("Locals"))]
    while forward[-1][0].reason != "fail":
        forward.append((client.go(), client.values("Locals")))
    assert [stop.line for stop, _ in forward] == [1, 8, 9, 8, 5, 6]
    for expected in forward[-2::-1]:
        assert (client.go("reverseContinue"), client.values("Locals")) == expected
    assert [(client.go(), client.values("Locals")) for _ in forward[1:]] == forward[1:]
    assert client.output("console") == "1\n2\n3\n"


def test_reverse_continue_that_finds_nothing_stays_in_place(debug):
    client = debug(PROGRAM, breakpoints=[5])
    client.wait()
    assert client.go("reverseContinue")[2::2] == (5, "no breakpoint was hit before this point")
    assert client.output("console") == "no breakpoint was hit before this point\n"
    assert (client.go(), client.output()) == (0, "14\n")


def test_step_back_into_a_call(debug):
    client = debug(PROGRAM, breakpoints=[{"line": 3, "hitCondition": "2"}])
    client.wait()
    assert [client.go("icon/stepBackInto")[1:3] for _ in range(4)] == [
        ("square", 9),
        ("square", 9),
        ("square", 8),
        ("main", 4),
    ]


def test_running_to_the_cursor_both_ways(debug):
    client = debug(PROGRAM, stopOnEntry=True)
    client.wait()

    def run_to(line, **more):
        stop = client.go(
            "icon/runToCursor", source={"path": str(client.program)}, line=line, **more
        )
        return stop.reason, stop.line, client.evaluate("n")

    assert [run_to(9), run_to(9), run_to(5)] == [
        ("goto", 9, "1"),
        ("goto", 9, "4"),
        ("goto", 5, "3"),
    ]
    assert [run_to(8, backwards=True) for _ in range(2)] == [("goto", 8, "3"), ("goto", 8, "2")]
    assert run_to(5, backwards=True) == ("pause", 8, "2")
    assert client.output("console") == "that line has not run before this point\n"


def test_back_from_an_error(debug):
    client = debug("procedure main()\n n := 0\n 1 / n\nend\n")
    error = client.wait()
    assert client.go("stepBack")[:3] == ("step", "main", 3)
    assert client.go() == error
    client.go("stepBack")
    client.evaluate("n := 1", "repl")
    assert (client.go(), client.output("stderr")) == (0, "")


def test_back_from_runaway_recursion(debug):
    client = debug("procedure main()\n f(1)\nend\nprocedure f(n)\n f(n + 1)\nend\n")
    error = client.wait()
    assert client.go("stepBack").reason == "step"
    depth = int(client.evaluate("n"))
    assert (client.go("stepBack").reason, client.evaluate("n")) == ("step", str(depth - 1))
    assert client.go().description == error.description


def test_restart_frame(debug):
    client = debug(PROGRAM, breakpoints=[{"line": 9, "condition": "n = 9"}])
    client.wait()
    client.request("restartFrame", frameId=client.frame_id())
    assert (client.wait()[:3], client.evaluate("n")) == (("restart", "square", 8), "3")
    client.request("restartFrame", frameId=client.frame_id(1))
    assert (client.wait()[:3], client.evaluate("total")) == (("restart", "main", 2), "&null")


def test_restart_the_frame_of_a_generator_or_coexpression(debug):
    text = """
        procedure main()
           c := create { 0; up(5) }
           while @c
        end
        procedure up(n)
           repeat suspend n +:= 1
        end
    """
    client = debug(text, breakpoints=[{"line": 6, "condition": "n = 9"}])
    client.wait()
    client.request("restartFrame", frameId=client.frame_id())
    assert (client.wait().procedure, client.evaluate("n")) == ("up", "5")
    client.request("restartFrame", frameId=client.frame_id(1))
    assert client.wait()[::3] == ("restart", "0")


EFFECTS = """
    procedure main()
       out := open("out.txt", "w"); data := open("data.txt")
       every 1 to 2 do {
          line := read() || read(data) || read(open("echo $$", "p")) || &time
          write(line[1:3]); write(out, line[1:3]); system("echo ran >> log.txt")
          }
       close(out); close(data)
       write("done")
    end
"""


@pytest.fixture
def at_the_end(debug, source):
    source("a\nb\n", "input.txt")
    source("1\n2\n", "data.txt")
    client = debug(EFFECTS, breakpoints=[8], stdin="input.txt")
    client.wait()
    return client


def test_going_forward_again_repeats_no_effect(at_the_end, source, tmp_path):
    client, line = at_the_end, at_the_end.evaluate("line")
    source("changed\n", "data.txt")
    client.set_breakpoints(2, 8)
    assert client.go("reverseContinue").line == 2
    assert (client.go().line, client.evaluate("line")) == (8, line)
    assert (client.go(), client.output()) == (0, "a1\nb2\ndone\n")
    assert (tmp_path / "out.txt").read_text() == "a1\nb2\n"
    assert (tmp_path / "log.txt").read_text() == "ran\nran\n"


def test_a_change_in_the_past_discards_the_future(at_the_end, tmp_path):
    client = at_the_end
    client.set_breakpoints({"line": 5, "hitCondition": "1"})
    client.go("reverseContinue")
    client.evaluate("line[2:3]", "repl")
    assert client.output("console") == ""
    client.evaluate('line := "XY"', "repl")
    assert client.output("console") == (
        "This change is in the past, so what followed has been discarded. It cannot be undone that"
        ' the program wrote to the output (2 times); wrote to "out.txt" (2 times);'
        ' ran the command "echo ran >> log.txt" (2 times); ran the command "echo $$".\n'
    )
    assert (client.go(), client.output()) == (0, "a1\nb2\nXY\nb2\ndone\n")
    assert (tmp_path / "out.txt").read_text() == "a1\nb2\nXY\nb2\n"


def test_input_that_the_discarded_future_read_is_read_again(debug, source):
    source("ab\ncd\nef\ngh", "input.txt")
    text = """
        procedure main()
           n := 1
           first := reads(, n) || "|" || read() || "|" || reads(, 4)
           write(image(first), " ", where(&input), " ", image(reads(, 99)))
        end
    """
    client = debug(text, breakpoints=[4], stdin="input.txt")
    client.wait()
    client.go("stepBack")
    client.evaluate("n := 2", "repl")
    client.set_breakpoints()
    assert (client.go(), client.output()) == (0, '"ab||cd\\ne" 8 "f\\ngh"\n')


def test_changes_are_part_of_the_past(debug):
    client = debug(PROGRAM, breakpoints=[{"line": 8, "hitCondition": "2"}, 5])
    client.wait()
    client.request(
        "setVariable",
        variablesReference=client.scope("Locals")["variablesReference"],
        name="n",
        value="10",
    )
    client.evaluate("total +:= 1000", "repl", frame=1)
    assert (client.go().line, client.evaluate("total")) == (5, "1110")
    assert (client.go("reverseContinue").line, client.evaluate("n")) == (8, "10")
    client.set_breakpoints(2)
    assert client.go("reverseContinue").line == 2
    client.set_breakpoints()
    assert (client.go(), client.output(), client.output("console")) == (
        0,
        "1110\n",
        "The program ended with exit code 0.\n",
    )


def test_recording_can_be_turned_off(debug):
    client = debug(PROGRAM, breakpoints=[5], record=False)
    client.wait()
    for request in ("stepBack", "reverseContinue"):
        with pytest.raises(Refused, match="launched with `record` false"):
            client.go(request)
    client.evaluate('total := "many"', "repl")
    assert (client.go(), client.output()) == (0, "many\n")


def test_past_the_limit_the_program_runs_on(debug, source):
    source("x" * 99 + "\n" * 20_000, "input.txt")
    text = "procedure main()\n n := 0\n while read() do n +:= 1\n write(n)\nend\n"
    client = debug(text, breakpoints=[4], stdin="input.txt", recordLimit=1)
    client.wait()
    assert "passed its limit of 1 MB" in client.output("console")
    with pytest.raises(Refused, match="passed its limit of 1 MB"):
        client.go("stepBack")
    assert (client.go(), client.output()) == (0, "20000\n")


@pytest.mark.parametrize("how", ["cancel", "pause"])
def test_a_long_journey_shows_progress_and_can_be_given_up(debug, how):
    client = debug(
        "procedure main()\n every n := 1 to 3000000 do\n  n\n write(n)\nend\n", breakpoints=[4]
    )
    client.wait()
    # Looking back for this takes an evaluation at each of the three million turns.
    client.set_breakpoints({"line": 3, "condition": "n < 0"})
    client.request("reverseContinue", threadId=1)
    started = client.event("progressStart")["body"]
    assert started["cancellable"]
    client.request(how, threadId=1, progressId=started["progressId"])
    assert client.wait()[2::2] == (4, "going back was cancelled")
    assert client.event("progressEnd")
    assert (client.go(), client.output()) == (0, "3000000\n")


@pytest.mark.parametrize(
    "loop",
    [
        "every n := numbers(300)",
        "every n := numbers(300) &\n 0",
        "every n := numbers(300) &\n n = 1 &\n 0",
        "every (n := numbers(300)) = (\n 1 to 2)",
        "every n := numbers(300) do 0",
    ],
)
def test_stepping_back_through_a_long_loop_retraces_the_steps(debug, loop):
    text = f"procedure main()\n n := 0\n {loop}\n n := -1\nend\n"
    client = debug(text + "procedure numbers(n)\n suspend 1 to n\nend\n", stopOnEntry=True)
    stop, seen = client.wait(), []
    while stop.text != "n := -1":
        seen.append((stop.line, stop.text, client.evaluate("n")))
        stop = client.go("next")
    for expected in seen[:-5:-1]:
        stop = client.go("stepBack")
        assert (stop.line, stop.text, client.evaluate("n")) == expected
