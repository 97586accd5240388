"""Breakpoints, filters, data breakpoints, errors and pause."""

import pytest

from support.dap import Client, Refused, Stop

WALK = """
    procedure main()
       # A comment.
       every write(walk(3))
       half(3); half(4)
    end

    procedure walk(n)
       every i := 1 to n do
          suspend i * 10
    end

    procedure half(n)
       if n % 2 = 0 then return n / 2
    end

    procedure unused()
       write("never")
    end
"""


def every_stop(client):
    first = client.wait()
    return [first, *client.stops()] if isinstance(first, Stop) else []


def values_at_stops(client, expression):
    found, stop = [], client.wait()
    while isinstance(stop, Stop):
        found.append(client.evaluate(expression))
        stop = client.go()
    return found


def test_a_library_generator_scanning_inside_a_coexpression(debug, ipl):
    client = debug(
        """
        link strings
        procedure main()
           local c
           c := create words("to be")
           "outer" ? { move(2); while write(@c) }
        end
        """,
        filters=["suspend", "resume"],
    )
    seen = []
    for move in (client.wait, client.go, client.go):
        stop = move()
        scanning = client.values("Scanning")
        seen.append((stop.reason, stop.procedure, scanning["&subject"], scanning["&pos"]))
        assert stop.text.startswith("suspend")
        assert client.frames()[0]["source"]["path"] == str(ipl / "strings.icn")
        assert scanning["enclosing 1"] == '"ou▸ter"'
        stack = client.values("Co-expressions")
        assert list(stack) == ["&current", "&main"]
        assert stack["&current"].startswith("co-expression_2(")
    assert seen == [
        ("suspend", "words", '"to be"', "3"),
        ("resume", "words", '"to be"', "3"),
        ("suspend", "words", '"to be"', "6"),
    ]
    assert client.output() == "to\n"


def test_breakpoints_move_to_code_or_say_why_not(debug):
    client = debug(WALK, breakpoints=[2, 6, 17, {"line": 3, "condition": "1 +"}, 99])
    assert [each.get("line") for each in client.verified] == [3, 8, None, None, 14]
    assert client.verified[2]["message"] == "nothing in the program can call `unused`"
    assert "expected an expression" in client.verified[3]["message"]
    assert client.wait()[:3] == ("breakpoint", "main", 3)
    assert client.stopped["hitBreakpointIds"] == [client.verified[0]["id"]]
    (other,) = client.set_breakpoints(1, path=client.program.with_name("other.icn"))
    assert other["message"] == "this file is not part of the program"


def test_a_loop_line_stops_at_each_turn(debug):
    assert values_at_stops(debug(WALK, breakpoints=[8]), "i") == ["&null", "1", "2", "3"]


def test_column_breakpoints_count_utf_16(debug):
    text = 'procedure main()\n   write("𝄞"); write(1 + f())\nend\nprocedure f(); return 2; end\n'
    client = debug(text, stopOnEntry=True)
    client.wait()
    found = client.request("breakpointLocations", source={"path": str(client.program)}, line=2)
    assert [each["column"] for each in found["breakpoints"]] == [4, 17, 23, 27]
    placed = client.set_breakpoints({"line": 2, "column": 28}, {"line": 2, "column": 17})
    assert [each["column"] for each in placed] == [27, 17]
    assert [stop.text for stop in client.stops()] == ["write(1 + f())", "f()"]


def test_linked_and_included_files(client, source):
    module = source("procedure linked()\n   return 1\nend\n", "mod é.icn")
    included = source("procedure included()\n   return 2\nend\n", "inc.icn")
    main = 'link "mod é"\n$include "inc.icn"\nprocedure main()\n linked(); included()\nend\n'
    client.launch(source(main), stopOnEntry=True).wait()
    for path in (module, included):
        assert client.set_breakpoints(2, path=path)[0]["verified"]
    assert [stop.text for stop in client.stops()] == ["return 1", "return 2"]


def test_breakpoints_change_while_it_runs(debug):
    client = debug("procedure main()\n n := 0\n repeat\n  n +:= 1\nend\n")
    client.set_breakpoints(4)
    assert client.wait().line == 4
    client.set_breakpoints({"line": 4, "condition": "n = " + client.evaluate("n + 500")})
    before = int(client.evaluate("n"))
    client.go()
    assert int(client.evaluate("n")) == before + 500


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"condition": "i = (1 | 3)"}, ["1", "3"]),
        ({"condition": "i >:= 0"}, ["1", "2", "3"]),
        ({"hitCondition": "2"}, ["2"]),
        ({"hitCondition": ">= 2"}, ["2", "3"]),
        ({"hitCondition": "%3"}, ["3"]),
        ({"hitCondition": "2", "condition": "i ~= 2"}, ["3"]),
    ],
)
def test_conditions_and_hit_counts(debug, options, expected):
    client = debug(WALK, breakpoints=[{"line": 9, **options}])
    assert values_at_stops(client, "i") == expected
    assert client.output() == "10\n20\n30\n"


def test_a_condition_with_an_error_stops_and_says_so(debug):
    stop = debug(WALK, breakpoints=[{"line": 9, "condition": "i / 0"}]).wait()
    assert "could not be evaluated: run-time error 201" in stop.description


def test_log_points(debug):
    message = 'i={i} {"é" || n} {[i]} {i > 1} {{1; 2}} {zz}'
    client = debug(WALK, breakpoints=[{"line": 9, "logMessage": message, "hitCondition": "<2"}])
    assert client.wait() == 0
    missing = "(there is no variable `zz` here)"
    assert client.output("console").split("\n")[:-2] == [
        f"i=1 é3 list_1(1) [1] (fails) 2 {missing}"
    ]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("suspend", ["two suspends 1", "two suspends 2"]),
        ("resume", ["two was resumed"] * 2),
        (
            "fail",
            [
                "two fails, because 1 | 2 ran out after 2 results (test.icn:7)",
                "main fails by reaching its end",
            ],
        ),
        (
            "activate",
            [
                "&main activates co-expression_2(0)",
                "co-expression_2(0) produces 7 for &main",
                "&main activates co-expression_2(1)",
                "co-expression_2(1) fails back to &main",
            ],
        ),
        (
            "scan",
            ['entering the scan of "ab" at position 1', 'leaving the scan of "ab" at position 2'],
        ),
    ],
)
def test_filters(debug, name, expected):
    text = """
        procedure main()
           every two()
           c := create 7; while @c
           "ab" ? move(1)
        end
        procedure two()
           suspend 1 | 2
           fail
        end
    """
    stops = every_stop(debug(text, filters=[name]))
    assert [(each.reason, each.description) for each in stops] == [
        (name, each) for each in expected
    ]


def test_filter_conditions_see_the_call_and_its_result(debug):
    client = debug(WALK, stopOnEntry=True)
    client.wait()
    options = [
        {"filterId": "suspend", "condition": "_ > 20"},
        {"filterId": "resume", "condition": "i = 1"},
    ]
    answer = client.request("setExceptionBreakpoints", filters=["nonsense"], filterOptions=options)
    assert [each["verified"] for each in answer["breakpoints"]] == [False, True, True]
    assert [stop.description for stop in client.stops()] == ["walk was resumed", "walk suspends 30"]


def test_function_breakpoints(debug):
    client = debug(
        WALK, functions=["walk", "walk:suspend", "walk:fail", "half:return", "half:fail"]
    )
    stops = every_stop(client)
    ran_out = "1 to n ran out after 3 results: 1 to 3"
    assert {each.reason for each in stops} == {"function breakpoint"}
    assert [(each.line, each.description) for each in stops] == [
        (7, "walk was called"),
        *((9, f"walk suspends {n}") for n in (10, 20, 30)),
        (10, f"walk fails by reaching its end, because {ran_out} (test.icn:8)"),
        (14, "half fails by reaching its end, because n % 2 = 0 failed: 1 = 0 (test.icn:13)"),
        (13, "half returns 2"),
    ]


def test_function_breakpoints_that_cannot_be_set(debug):
    client = debug(WALK, stopOnEntry=True)
    client.wait()
    names = [{"name": each} for each in ("run", "walk:jump", "half:resume", "walk:resume")]
    placed = client.request("setFunctionBreakpoints", breakpoints=names)["breakpoints"]
    assert [each.get("message") for each in placed] == [
        "the program has no procedure `run`",
        "`jump` is not one of call, suspend, resume, fail, return",
        "`half` has no `suspend`",
        None,
    ]
    assert len(list(client.stops())) == 3


FIND = 'find("a", "aba")'


@pytest.mark.parametrize(
    ("breakpoint", "expected"),
    [
        ({"line": 2, "mode": "suspend"}, [f"{FIND} produced 1", f"{FIND} produced 3"]),
        ({"line": 2, "condition": "on resume"}, [f"resuming {FIND}"] * 2),
        ({"line": 2, "condition": "on suspend: _ > 1"}, [f"{FIND} produced 3"]),
        ({"line": 2, "column": 16, "mode": "fail"}, [f"{FIND} failed"]),
        ({"line": 3, "column": 11, "mode": "suspend"}, ["1 to 2 produced 1", "1 to 2 produced 2"]),
        ({"line": 3, "column": 26, "mode": "resume"}, ['resuming !"x" | 5'] * 4),
        (
            {"line": 3, "column": 22, "mode": "suspend"},
            ['!"x" | 5 produced "x"', '!"x" | 5 produced 5'] * 2,
        ),
        ({"line": 4, "mode": "fail"}, []),
        ({"line": 5, "condition": "on fail"}, ["1 > 2 failed"]),
    ],
)
def test_breakpoints_at_ports(debug, breakpoint, expected):
    text = """
        procedure main()
           every write(find("a", "aba"))
           every (1 to 2) & (!"x" | 5)
           write(2 < (1 to 3))
           if 1 > 2 then 3 else 4
        end
    """
    client = debug(text, breakpoints=[breakpoint])
    assert client.verified[0]["verified"]
    assert [stop.description for stop in every_stop(client)] == expected


def test_a_port_breakpoint_needs_a_generator(debug):
    client = debug(WALK, breakpoints=[{"line": 4, "mode": "resume"}])
    assert client.verified[0]["message"] == "nothing here is a generator"


def watch(client, parent, name, **options):
    reference = (client.scope(parent) if isinstance(parent, str) else parent)["variablesReference"]
    data_id = client.request("dataBreakpointInfo", variablesReference=reference, name=name)[
        "dataId"
    ]
    answer = client.request("setDataBreakpoints", breakpoints=[{"dataId": data_id, **options}])
    assert answer["breakpoints"][0]["verified"]


CHANGES = """
    global g
    record point(x)
    procedure main()
       n := g := 0; p := point(0); L := [0]; T := table(); T["k"] := 0
       (n <- g <- p.x <- L[1] <- T["k"] <- 1) & push(L, 9) & &fail
       other()
       "abc" ? (tab(3) & &subject := "z" & &fail)
    end
    procedure other()
       n := 5
    end
"""


@pytest.mark.parametrize("path", ["n", "g", "p.x", "L[1]", 'T["k"]'])
def test_data_breakpoints_see_backtracking_and_going_back(debug, path):
    client = debug(CHANGES, breakpoints=[5])
    client.wait()
    if len(path) == 1:
        watch(client, "Globals" if path == "g" else "Locals", path)
    else:
        watch(client, client.rows("Locals")[path[0]], path[1:].lstrip("."))
    client.set_breakpoints(8)
    changed, restored = client.go(), client.go()
    assert (changed.reason, changed.description) == (
        "data breakpoint",
        f"{path} changed from 0 to 1",
    )
    assert restored.description == f"backtracking restored {path} from 1 to 0"
    assert client.go().line == 8
    assert [client.go("reverseContinue") for _ in range(2)] == [restored, changed]


def test_data_breakpoints_on_the_scan(debug):
    text = 'procedure main()\n "abc" ? {\n  tab(3) & &fail\n  &subject := "z"\n  }\nend\n'
    client = debug(text, breakpoints=[3])
    client.wait()
    watch(client, "Scanning", "&pos")
    assert [client.go().description for _ in range(2)] == [
        "&pos changed from 1 to 3",
        "backtracking restored &pos from 3 to 1",
    ]
    watch(client, "Scanning", "&subject", condition="*&subject = 1")
    assert [each.description for each in client.stops()] == ['&subject changed from "abc" to "z"']


def test_what_cannot_be_watched(debug):
    client = debug(CHANGES, breakpoints=[5])
    client.wait()
    assert client.request("dataBreakpointInfo", name="nothing")["dataId"] is None
    assert client.request("dataBreakpointInfo", name="&pos")["dataId"]
    answer = client.request("setDataBreakpoints", breakpoints=[{"dataId": "[1"}, {"dataId": "[]"}])
    assert [each["verified"] for each in answer["breakpoints"]] == [False, False]


FAULTY = """
    procedure main()
       "subject" ? every move(1 to 3) do divide(&pos - 3)
    end
    procedure divide(n)
       return 6 / n
    end
"""


def test_an_error_stops_before_unwinding(debug):
    client = debug(FAULTY)
    assert client.wait() == (
        "exception",
        "divide",
        5,
        "6 / n",
        "run-time error 201: division by zero",
    )
    info = client.request("exceptionInfo", threadId=1)
    assert (info["exceptionId"], info["description"]) == ("Run-time error 201", "division by zero")
    assert "divide(0) from line 2 in test.icn" in info["details"]["stackTrace"]
    assert client.values("Locals") == {"n": "0"}
    assert client.values("Scanning")["position"] == '"su▸bject"'
    assert client.values(client.scope("Generators", frame=1))["1 to 3"].startswith("{1, 2}")
    assert client.output("stderr") == ""
    assert client.go("next") == 1
    assert client.output("stderr").startswith("\nRun-time error 201\nFile test.icn; Line 5\n")


@pytest.mark.parametrize(("condition", "stops"), [("&errornumber = 201", True), ("n > 0", False)])
def test_the_error_filter_takes_a_condition(debug, condition, stops):
    client = debug(FAULTY, stopOnEntry=True)
    client.wait()
    options = [{"filterId": "error", "condition": condition}]
    client.request("setExceptionBreakpoints", filters=[], filterOptions=options)
    with pytest.raises(Refused, match="not stopped at a run-time error"):
        client.request("exceptionInfo", threadId=1)
    assert isinstance(client.go(), Stop) == stops


def test_the_error_filter_can_be_turned_off(debug):
    assert debug(FAULTY, filters=[]).wait() == 1


def test_runaway_recursion_stops_as_an_error(debug):
    client = debug("procedure main()\n main()\nend\n")
    assert client.wait().description == "run-time error 301: evaluation stack overflow"
    assert client.request("stackTrace", threadId=1, levels=2)["totalFrames"] > 10_000
    assert client.go() == 1


@pytest.mark.parametrize("endless", ["1 = |0", "repeat {}", "every seq()", "|@(create 1) & &fail"])
def test_pause_inside_an_endless_expression(debug, endless):
    client = debug(f'procedure main()\n write("begun")\n {endless}\nend\n')
    client.event("output")
    for _ in range(2):
        stop = client.go("pause")
        assert (stop.reason, stop.line) == ("pause", 3)
        client.request("continue", threadId=1)


def test_pause_while_it_waits(debug):
    client = debug('procedure main()\n n := 7\n write("begun")\n delay(3600000)\nend\n')
    client.event("output")
    assert client.go("pause")[:4] == ("pause", "main", 4, "delay(3600000)")
    assert client.evaluate("n") == "7"
    assert client.go("stepBack").line == 4


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("latin-1"),
        lambda text: text.replace("#\n", "\f\n").encode() + b"\x1a",
        lambda text: text.replace("#\n", "#!/usr/bin/env icon\n").rstrip().encode(),
    ],
)
def test_files_as_people_save_them(tmp_path, save):
    path = tmp_path / "mon été" / "a b.icn"
    path.parent.mkdir()
    path.write_bytes(save('#\nprocedure main()\n   writes("é"); write(1)\nend\n'))
    with Client().launch(path, breakpoints=[{"line": 3, "column": 17}]) as client:
        client.event("stopped")
        (frame,) = client.frames()
        assert (frame["line"], frame["column"], frame["endColumn"]) == (3, 17, 25)
        assert frame["source"]["path"] == str(path)
        assert (client.go(), client.output()) == (0, "é1\n")


def test_a_breakpoint_on_a_clause_stops_when_it_is_chosen(debug):
    text = """
        procedure main()
           every k := !"abcde" do
              case k of {
                 "a" | "x": write("a")
                 "b": {
                    write("b")
                    }
                 "c": {}
                 "d": 1
                 default: write("other")
                 }
        end
        """
    client = debug(text, breakpoints=[4, 5, 8, 9, 10])
    seen = [(client.wait().line, client.evaluate("k"))]
    seen += [(stop.line, client.evaluate("k")) for stop in client.stops()]
    assert seen == [(4, '"a"'), (6, '"b"'), (8, '"c"'), (9, '"d"'), (10, '"e"')]


def test_a_breakpoint_on_a_built_in_function(debug):
    text = """
        procedure main()
           every write("n", 1 to 2)
           write(1 > 2)
           report(writes)
           report(write)
           write ! ["spread"]
        end
        procedure report(how)
           how("by value")
        end
        """
    client = debug(text, functions=["write"])
    assert [(each.procedure, each.description) for each in [client.wait(), *client.stops()]] == [
        ("main", 'calling write("n", 1)'),
        ("main", 'calling write("n", 2)'),
        ("report", 'calling write("by value")'),
        ("main", 'calling write("spread")'),
    ]


def test_who_printed_a_line(debug):
    client = debug("procedure main()\n   every write(!3210)\n   stop(*[])\nend\n")
    assert client.wait().reason == "stop"
    wanted = [{"name": "write", "condition": '!_ == "1"'}, {"name": "read"}]
    placed = client.request("setFunctionBreakpoints", breakpoints=wanted)["breakpoints"]
    assert placed[1]["message"] == "nothing in the program calls `read`"
    assert client.go("reverseContinue").description == 'calling write("1")'


def test_a_watch_on_pos_is_for_its_own_scan(debug):
    text = """
        procedure main()
           "alpha beta" ? {
              tab(3)
              every 1 to 3 do
                 "xy" ? move(1)
              every pieces("abc")
              move(2)
              }
        end
        procedure pieces(s)
           s ? while c := move(1) do suspend c
        end
        """
    client = debug(text, breakpoints=[4])
    client.wait()
    client.set_breakpoints()
    info = client.request("dataBreakpointInfo", name="&pos", frameId=client.frame_id())
    client.request("setDataBreakpoints", breakpoints=[{"dataId": info["dataId"]}])
    assert client.go().description == "&pos changed from 3 to 5"
    assert client.go("reverseContinue").description == "&pos changed from 1 to 3"
    assert [each.line for each in client.stops()] == [7]
