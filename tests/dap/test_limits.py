"""The adapter answers, and cleans up, whatever the program or an evaluation is doing."""

import os
import time

import pytest

from support.commands import HANG
from support.dap import Client, Refused

GROWING = """
    procedure main()
       write()
    end
    procedure grow(s)
       repeat s ||:= s
    end
    procedure hoard(L)
       repeat put(L, repl("a", 10000000))
    end
    invocable all
    """
# One multiplication of these takes minutes, in C.
STUCK = """
    procedure main()
       x := ishift(1, 900000000) - 1
       every write(1 to 3)
       x *:= x
    end
    """


@pytest.mark.parametrize(
    "text", ["7^(10^8)", 'grow("ab")', "hoard([])", 'integer(repl("9", 10^7))', "ishift(1, 10^9)"]
)
def test_an_evaluation_that_needs_too_much_is_given_up(debug, text):
    client = debug(GROWING, stopOnEntry=True)
    client.wait()
    with pytest.raises(Refused, match="given up"):
        client.evaluate(text, "repl")
    assert client.evaluate("7^20") == "79792266297612001"
    assert client.go() == 0


def pause(client, after):
    while after not in client.output():
        client.event("output")
    return client.go("pause")


def test_a_very_large_power_can_be_paused(debug):
    client = debug('procedure main()\n   write("a"); x := 7^(10^8); write("b")\nend\n')
    assert pause(client, "a")[:3] == ("pause", "main", 2)
    assert client.go("stepBack").reason != "pause"


def test_a_very_large_power_is_right(debug):
    client = debug("procedure main()\n   write((-7) ^ 900001 % 1000003)\nend\n")
    assert client.wait() == 0
    assert client.output() == f"{-pow(7, 900001, 1000003)}\n"


@pytest.mark.parametrize("as_input", [False, True])
def test_waiting_for_a_named_pipe_can_be_paused(debug, tmp_path, as_input):
    os.mkfifo(tmp_path / "pipe")
    file, options = ("&input", {"stdin": "pipe"}) if as_input else ('open("pipe")', {})
    text = f'procedure main()\n   write("a", read((write("b"), {file})))\nend\n'
    client = debug(text, **options)
    assert pause(client, "b").reason == "pause"
    client.request("continue", threadId=1)
    with (tmp_path / "pipe").open("w") as pipe:
        assert client.go("pause").reason == "pause"
        pipe.write("x\n")
    assert client.go() == 0
    assert client.output() == "b\nax\n"


def test_a_stuck_program_is_answered_for_and_its_output_is_kept(debug):
    client = debug(STUCK)
    while client.output() != "1\n2\n3\n":
        client.event("output")
    client.request("pause", threadId=1)
    assert client.threads() == {1: "&main"}
    assert client.set_breakpoints(5)[0]["reason"] == "pending"
    assert "busy in one long operation" in client.output("important")
    client.request("terminate")
    client.event("terminated")
    assert client.output() == "1\n2\n3\n"


def has_ended(pid):
    try:
        with open(f"/proc/{pid}/stat") as file:
            return file.read().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True


@pytest.mark.skipif(not os.path.isdir("/proc"), reason="it looks for the process in /proc")
def test_a_stuck_program_does_not_outlive_a_killed_adapter(source):
    with Client() as client:
        pid = client.launch(source(STUCK)).event("process")["body"]["systemProcessId"]
        while "3" not in client.output():
            client.event("output")
        client.process.kill()
    deadline = time.monotonic() + HANG
    while not has_ended(pid):
        assert time.monotonic() < deadline
        time.sleep(0.05)
