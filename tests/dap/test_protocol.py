"""What the protocol itself asks of an adapter: order, errors, formats and lifetimes."""

import os
import subprocess

import pytest

from icon_dap.protocol.paths import from_editor
from support.commands import HANG
from support.dap import CLIENT, Client, Refused

LINES = "procedure main()\n write(1)\n write(2)\n write(3)\nend\n"
ENDLESS = "procedure main()\n repeat {}\nend\n"


def test_initialize_comes_first_and_once(source):
    with Client(greet=False) as client:
        for name in ("launch", "terminate", "configurationDone"):
            with pytest.raises(Refused, match="must be the first"):
                client.request(name, program=str(source(LINES)))
        client.request("initialize", **CLIENT)
        with pytest.raises(Refused, match="only once"):
            client.request("initialize", **CLIENT, linesStartAt1=False)
        assert client.launch(source(LINES), stopOnEntry=True).wait().line == 2
        assert client.order[3:6] == ["initialize", "initialized", "initialize"]
        assert client.order.count("initialized") == 1


def test_disconnect_is_answered_last(debug):
    client = debug(ENDLESS)
    client.request("disconnect")
    assert client.order[-2:] == ["terminated", "disconnect"]
    assert client.process.wait(HANG) == 0


def test_disconnect_answers_breakpoints_that_wait_for_a_launch(client):
    early = client.send("setFunctionBreakpoints", breakpoints=[{"name": "main"}])
    client.request("disconnect")
    assert client.response(early)["breakpoints"][0]["reason"] == "pending"


@pytest.mark.parametrize("no_debug", [False, True])
def test_terminate_loses_no_output(debug, no_debug):
    # Half a character is held back until the end, however long that takes to come.
    client = debug('procedure main()\n writes("a\\xc3")\n repeat {}\nend\n', noDebug=no_debug)
    client.event("output")
    client.request("terminate")
    client.event("terminated")
    assert client.output() == "aÃ"
    assert client.request("loadedSources") == {"sources": []}


def test_terminate_does_not_wait_for_a_terminal_that_never_starts(client, source):
    client.on_request = lambda request: {}
    launch = client.send("launch", program=str(source(LINES)), console="integratedTerminal")
    client.request("terminate")
    assert client.event("terminated")
    with pytest.raises(Refused, match="has ended"):
        client.response(launch)


def test_errors_have_the_protocols_short_forms(debug):
    client = debug(ENDLESS)
    for name in ("stackTrace", "next", "evaluate"):
        with pytest.raises(Refused, match="pause it first") as caught:
            client.request(name, threadId=1, expression="1")
        assert caught.value.response["message"] == "notStopped"
    with pytest.raises(Refused, match=r"`\{secret\}`") as caught:
        client.request("{secret}")
    # A name with an underscore would promise that the text holds nothing of the user's.
    assert list(caught.value.response["body"]["error"]["variables"]) == ["why"]


MALFORMED = [
    ("setFunctionBreakpoints", {"breakpoints": [None]}),
    ("setFunctionBreakpoints", {"breakpoints": [{"name": "main", "condition": 1}]}),
    ("setDataBreakpoints", {"breakpoints": [{}]}),
    ("setExceptionBreakpoints", {"filterOptions": [{}]}),
    ("setBreakpoints", {"source": {"path": "\ud800\0"}, "lines": [1]}),
]


def test_malformed_configuration_is_refused_before_a_launch_too(client):
    for name, arguments in MALFORMED:
        with pytest.raises(Refused, match=r"must be|is required|no file can"):
            client.request(name, **arguments)
    assert client.request("configurationDone", breakpoints=3) == {}


def test_restart_has_the_breakpoints_that_were_last_accepted(debug):
    client = debug(LINES, breakpoints=[2])
    client.wait()
    client.set_breakpoints(3, path=f"{client.program.parent}/./test.icn")
    client.set_breakpoints(4)
    with pytest.raises(Refused, match="`line` must be"):
        client.set_breakpoints({"line": "2"})
    client.request("restart")
    assert client.wait().line == 4


def test_breakpoints_keep_their_numbers_without_debugging(debug):
    client = debug(LINES, breakpoints=[2])
    client.wait()
    client.request("restart", arguments={"program": str(client.program), "noDebug": True})
    changed = client.event("breakpoint")["body"]["breakpoint"]
    assert (changed["id"], changed["reason"]) == (client.verified[0]["id"], "failed")


def test_a_program_that_has_ended_is_not_said_to_continue(debug):
    client = debug(LINES)
    assert client.wait() == 0
    client.request("restart")
    assert client.wait() == 0
    assert "continued" not in client.order


def test_a_pause_before_the_start_is_kept(client, source):
    client.request("launch", program=str(source(ENDLESS)))
    client.request("pause", threadId=1)
    client.request("configurationDone")
    assert client.wait().reason == "pause"
    assert client.request("configurationDone") == {}


def long_journey(debug):
    text = "procedure main()\n every n := 1 to 1000000 do\n  n\n write(n)\nend\n"
    client = debug(text, breakpoints=[4])
    client.wait()
    client.set_breakpoints({"line": 3, "condition": "n < 0"})
    client.request("reverseContinue", threadId=1)
    return client, client.event("progressStart")["body"]["progressId"]


def test_a_pause_is_answered_before_its_stop(debug):
    client, _ = long_journey(debug)
    client.request("pause", threadId=1)
    client.event("stopped")
    assert client.order[-2:] == ["pause", "stopped"]


def test_progress_ends_with_the_program(debug):
    client, progress = long_journey(debug)
    client.request("terminate")
    assert "progressEnd" in client.order
    assert client.event("progressEnd")["body"]["progressId"] == progress


def test_a_cancelled_pause_does_not_spoil_going_back(debug):
    client = debug("procedure main()\n every 1 to 300000\n write(1)\nend\n", breakpoints=[3])
    client.wait()
    busy = client.send("evaluate", expression="1 = |0", context="repl")
    for seq in (client.send("pause", threadId=1), busy):
        client.request("cancel", requestId=seq)
    assert client.go("reverseContinue").description == "no breakpoint was hit before this point"


def test_an_editor_that_uses_uris_launches_with_them(source, tmp_path):
    program = source("procedure main()\n exit(read())\nend\n", "é #1.icn")
    typed, asked, started = source("7\n", "in put").as_uri(), {}, []

    def run_in_terminal(request):
        asked.update(request["arguments"])
        env = os.environ | asked["env"]
        started.append(subprocess.Popen(asked["args"], env=env, stdin=subprocess.DEVNULL))
        return {}

    with Client(pathFormat="uri") as client:
        client.on_request = run_in_terminal
        options = {"cwd": tmp_path.as_uri(), "stdin": typed, "console": "integratedTerminal"}
        client.request("launch", program=program.as_uri(), **options)
        client.request("configurationDone")
        assert (client.wait(), asked["cwd"]) == (7, tmp_path.as_uri())
    started[0].wait(HANG)


@pytest.mark.parametrize(
    ("given", "windows", "path"),
    [
        ("file:///c%3A/a%20b/x.icn", True, r"c:\a b\x.icn"),
        ("file:///C:/x.icn", True, r"C:\x.icn"),
        ("file://server/share/x.icn", True, r"\\server\share\x.icn"),
        (r"C:\100%25\x.icn", True, r"C:\100%25\x.icn"),
        ("file://localhost/c:/x.icn", False, "/c:/x.icn"),
        ("file:/a/%FF.icn", False, "/a/\udcff.icn"),
    ],
)
def test_the_path_of_a_uri(given, windows, path):
    assert from_editor(given, windows=windows) == path


def test_a_launch_from_a_folder_that_has_gone(source, tmp_path):
    (folder := tmp_path / "gone").mkdir()
    with Client(cwd=folder) as client:
        folder.rmdir()
        assert client.launch(source(LINES)).wait() == 0


STRUCTURES = """
    global g
    record point(x, y)
    procedure main()
       g := "global"; f("local")
    end
    procedure f(g)
       L := list(2500, 0); T := table(9); T["a"] := 1; T["b"] := 2; p := point(1, 2); c := create 1
       write()
       L[2500] := T["a"] := p.y := 7
       write()
    end
"""


@pytest.fixture
def stopped(debug):
    client = debug(STRUCTURES, breakpoints=[8])
    client.wait()
    return client


def test_a_page_counts_named_and_indexed_rows_together(stopped):
    table = stopped.rows("Locals")["T"]
    pages = [list(stopped.rows(table, start=start, count=2)) for start in (0, 1, 2, 3)]
    assert pages == [["(default)", '["a"]'], ['["a"]', '["b"]'], ['["b"]'], []]
    assert list(stopped.rows(table, filter="indexed", start=1)) == ['["b"]']
    assert list(stopped.rows(table, filter="named", start=1)) == []


def test_no_count_means_all_the_rest(stopped, source):
    groups = stopped.rows(stopped.rows("Locals")["L"], start=100)
    assert list(groups) == ["[101..1100]", "[1101..2100]", "[2101..2500]"]
    with Client(supportsVariablePaging=True).launch(stopped.program, breakpoints=[8]) as paging:
        paging.wait()
        rows = paging.rows(paging.rows("Locals")["L"], start=100)
        assert list(rows) == [f"[{n}]" for n in range(101, 2501)]


def test_a_reference_follows_a_change_of_size(stopped):
    rows = stopped.rows("Locals")
    stopped.evaluate('put(L, 5); T["c"] := 3', "repl")
    assert stopped.values(rows["L"], start=2500, count=9) == {"[2501]": "5"}
    assert stopped.values(rows["T"])['["c"]'] == "3"


def test_references_are_for_a_stopped_program(debug):
    client = debug(ENDLESS, stopOnEntry=True)
    client.wait()
    frame, scope = client.frame_id(), client.scope("Locals")["variablesReference"]
    for name in ("scopes", "restartFrame", "stepInTargets"):
        with pytest.raises(Refused, match="`frameId` is required"):
            client.request(name)
    client.request("continue", threadId=1)
    for name in ("scopes", "variables", "setVariable"):
        with pytest.raises(Refused) as caught:
            client.request(name, frameId=frame, variablesReference=scope)
        assert caught.value.response["message"] == "notStopped"


def test_with_no_frame_a_name_is_a_global_first(stopped):
    def evaluate(text):
        return stopped.request("evaluate", expression=text)["result"]

    assert (evaluate("g"), evaluate("p.x"), stopped.evaluate("g")) == ('"global"', "1", '"local"')
    assert stopped.request("dataBreakpointInfo", name="g")["canPersist"]
    stopped.request("setExpression", expression="g", value="p.y")
    stopped.go("next")
    stopped.go("next")
    stopped.go("stepBack")
    assert (stopped.values("Globals")["g"], stopped.evaluate("g")) == ("2", '"local"')


def test_a_hidden_global_has_no_name_to_evaluate(stopped):
    assert "evaluateName" not in stopped.rows("Globals")["g"]
    assert stopped.rows(stopped.scope("Globals", frame=1))["g"]["evaluateName"] == "g"


def test_a_data_breakpoint_may_be_named_by_an_expression(stopped):
    def data_id(name, **more):
        return stopped.request("dataBreakpointInfo", name=name, **more)["dataId"]

    frame = stopped.frame_id()
    for name in (
        "L[0]",
        "L[",
        "T[&fail]",
        "p.z",
        "p[5 | 1]",
        "[1][1]",
        "g[1]",
        "1 + 2",
        "nothing[1]",
    ):
        assert data_id(name, frameId=frame) is None
    assert data_id("z", variablesReference=stopped.scope("Locals")["variablesReference"]) is None
    wanted = [{"dataId": data_id(name, frameId=frame)} for name in ("p.y", 'T["a"]', "L[-1]")]
    wanted.append({**wanted[0], "accessType": "readWrite"})
    answer = stopped.request("setDataBreakpoints", breakpoints=wanted)["breakpoints"]
    assert [each["verified"] for each in answer] == [True, True, True, False]
    assert [stop.description for stop in stopped.stops()] == [
        "p.y changed from 2 to 7",
        'T["a"] changed from 1 to 7',
        "L[-1] changed from 0 to 7",
    ]


def test_frames_say_whether_they_can_restart(stopped):
    assert [frame["canRestart"] for frame in stopped.frames() + stopped.frames(2)] == [
        True,
        True,
        False,
    ]
    stopped.request("restart", arguments={"program": str(stopped.program), "record": False})
    stopped.wait()
    assert [frame["canRestart"] for frame in stopped.frames()] == [False, False]


def test_the_source_of_a_file_that_has_gone(stopped):
    text, source = stopped.program.read_text(), stopped.frames()[0]["source"]
    stopped.program.unlink()
    assert stopped.request("source", source=source, sourceReference=0)["content"] == text
    with pytest.raises(Refused, match="not part of the program"):
        stopped.request("source", source={"path": __file__}, sourceReference=0)


def test_threads_before_the_start_and_while_running(client, source):
    program = source("procedure main()\n c := create 1\n write()\n repeat {}\nend\n")
    client.request("launch", program=str(program))
    assert client.threads() == {1: "&main"}
    client.request("configurationDone")
    client.event("output")
    assert list(client.threads()) == [1, 2]


def test_a_filter_that_is_named_twice_stops_for_either(debug):
    text = """
        procedure main()
           every f()
           @create 1 / 0
        end
        procedure f()
           suspend 1 to 3
        end
    """
    client = debug(text, stopOnEntry=True)
    client.wait()
    options = [("suspend", "_ = 1"), ("suspend", "_ = 3"), ("error", "&fail")]
    options = [{"filterId": name, "condition": condition} for name, condition in options]
    client.request("setExceptionBreakpoints", filters=["error"], filterOptions=options)
    assert [client.go().description for _ in range(2)] == ["f suspends 1", "f suspends 3"]
    assert client.go().reason == "exception"
    assert "201" in client.request("exceptionInfo", threadId=client.thread)["exceptionId"]
    with pytest.raises(Refused, match="another co-expression"):
        client.request("exceptionInfo", threadId=1)


@pytest.mark.parametrize("first", [0, 1])
def test_columns_are_utf_16_from_the_editors_first(source, first):
    program = source('procedure main()\nwrite("😀", *"é")\nend\n')
    with Client(linesStartAt1=bool(first), columnsStartAt1=bool(first)) as client:
        line = first + 1
        client.launch(program, stopOnEntry=True).event("stopped")
        columns = [first, first + 12, first - 1]
        placed = client.set_breakpoints(*({"line": line, "column": each} for each in columns))
        assert [each.get("column") for each in placed] == [first, first + 12, None]
        found = client.request("breakpointLocations", source={"path": str(program)}, line=line)
        assert [each["column"] for each in found["breakpoints"]] == columns[:2]
