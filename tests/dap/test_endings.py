"""How a program ends under the debugger, and what it is told about its input."""

import signal
import subprocess

import pytest

from support.commands import HANG
from support.dap import Client

STOPS = """
    procedure main(args)
       check(args[1])
    end
    procedure check(n)
       if n = 1 then stop("too big: ", n)
       if n = 2 then exit(7)
       if n = 3 then n + []
       if n = 4 then main([0])
    end
    """


def test_stop_stops_with_every_call_as_it_was_and_can_be_gone_back_from(debug):
    client = debug(STOPS, args=["1"])
    stop = client.wait()
    assert stop[:4] == ("stop", "check", 5, 'stop("too big: ", n)')
    assert stop.description == 'stop is ending the program: "too big: 1"'
    assert [each["name"] for each in client.frames()] == ['check("1")', "main(list_1(1))"]
    assert client.frames(format={"parameters": False})[0]["name"] == "check"
    assert client.go("stepBack")[1:3] == ("check", 5)
    assert client.go("stepBack")[1:3] == ("main", 2)
    assert client.go().reason == "stop"
    assert client.go() == 1
    assert client.output("stderr") == "too big: 1\n"
    assert client.output("console").endswith("The program ended with exit code 1.\n")


@pytest.mark.parametrize(
    ("n", "stops", "status"),
    [
        ("0", [("main", 3)], 0),
        ("1", [], 1),
        ("2", [("check", 6)], 7),
        ("3", [("check", 7)], 1),
        ("4", [("main", 3)], 0),
    ],
)
def test_the_exit_filter_is_for_every_other_end(debug, n, stops, status):
    client = debug(STOPS, args=[n], filters=["exit"])
    seen, stop = [], client.wait()
    while not isinstance(stop, int):
        assert stop.reason == "exit"
        seen.append(stop[1:3])
        stop = client.go()
    assert (seen, stop) == (stops, status)


def test_the_first_read_says_why_there_is_no_input(debug):
    client = debug('procedure main()\n   writes("Text? ")\n   read() | reads() | !&input\nend\n')
    assert client.wait() == 0
    said = [each["body"]["output"] for each in client.events if each["event"] == "output"]
    assert said[0] == "Text? "
    assert '"console": "integratedTerminal"' in said[1]
    assert said[2:] == ["The program ended with exit code 0.\n"]


def test_nvim_daps_dialogue_and_its_signal_at_the_end(source):
    """It configures when `initialized` comes, and closes a session with SIGINT."""
    path = source("procedure main()\n   write(read())\n   exit(3)\nend\n")
    started = []

    def run_in_terminal(request):
        asked = request["arguments"]
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        started.append(subprocess.Popen(asked["args"], env=asked["env"], text=True, **pipes))
        return {"processId": started[0].pid}

    with Client(clientID="neovim", pathFormat="path", supportsInvalidatedEvent=False) as client:
        client.on_request, client.program = run_in_terminal, path
        launch = client.send("launch", program=str(path), console="integratedTerminal")
        source = {"path": str(path), "name": path.name}
        client.request("setBreakpoints", source=source, breakpoints=[{"line": 3}], lines=[3])
        filters = client.capabilities["exceptionBreakpointFilters"]
        defaults = [each["filter"] for each in filters if each["default"]]
        client.request("setExceptionBreakpoints", filters=defaults)
        client.request("configurationDone")
        client.response(launch)
        client.event("icon/input")
        print("typed", file=started[0].stdin, flush=True)
        assert client.wait().line == 3
        assert client.threads() == {1: "&main"}
        assert client.request("icon/state", frameId=client.frame_id())["happened"]
        assert client.go(granularity="statement") == 3
        client.process.send_signal(signal.SIGINT)
        assert client.process.wait(HANG) == 0
    assert started[0].communicate() == ("typed\n", "\n[The program ended with exit code 3]\n")


def test_a_signal_in_the_midst_of_a_session_is_an_interruption(debug):
    client = debug(STOPS, args=["1"])
    client.wait()
    client.process.send_signal(signal.SIGINT)
    assert client.process.wait(HANG) == 130
