"""Checkpoints: the past is the same as by replay, within a budget, and no copy is left behind."""

import os
import random
import signal
import sys

import pytest

from editors.harness.waiting import until
from support.dap import Client, Refused, Stop
from support.processes import group_members, proportional_bytes

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="finds processes in /proc")

LONG = """
    global T
    procedure main()
       T := table(0); out := open("out.txt", "w"); numbers := create seq()
       every round := 1 to 12 do {
          line := read() || ":" || @numbers || ":" || ?100
          every T[spin(40000) % 7] +:= 1
          write(line); write(out, line)
          }
       close(out)
       write("done")
    end
    procedure spin(n)
       suspend 1 to n
    end
"""


@pytest.fixture
def path(source):
    source("".join(f"{n}\n" for n in range(12)), "input.txt")
    return source(LONG)


def at_the_end(client, path, **options):
    client.launch(path, stdin="input.txt", breakpoints=[9], **options).wait()
    return client.event("process")["body"]["systemProcessId"]


def wander(path, seed, **options):
    """What each of some random moves shows, and the program's effects."""
    chance, seen = random.Random(seed), []
    with Client() as client:
        at_the_end(client, path, **options)
        client.set_breakpoints(5, 7, 9)
        for move in ["reverseContinue"] * 3 + chance.choices(
            ["reverseContinue", "reverseContinue", "stepBack", "icon/stepBackInto", "next"], k=9
        ):
            stop = client.go(move)
            seen.append((stop, client.evaluate("[\\line | 0, T[3], &random]", frame=0)))
        client.set_breakpoints()
        return seen, client.go(), client.output(), path.with_name("out.txt").read_text()


def test_checkpoints_give_the_same_past_as_replay(path):
    path.write_text(path.read_text().replace("global T", "global T, line"))
    seen, status, output, written = result = wander(path, 1)
    assert (status, output.count("\n"), output) == (0, 13, written + "done\n")
    assert len({each for _, each in seen}) > 3
    assert result == wander(path, 1, checkpointMemory=0)


def test_the_copies_keep_within_their_budget(client, path):
    debuggee = at_the_end(client, path, checkpointMemory=100)
    client.go("stepBack")

    def fits():
        members = group_members(debuggee)
        # The original and the active copy are not checkpoints.
        sizes = sorted(map(proportional_bytes, members))
        return 2 < len(members) <= 2 + 100 // 15 and sum(sizes[:-2]) < 100 << 20

    assert until(fits)


@pytest.mark.parametrize("options", [{"checkpointMemory": 0}, {"record": False}])
def test_checkpoints_can_be_turned_off(client, path, options):
    debuggee = at_the_end(client, path, **options)
    assert group_members(debuggee) == [debuggee]


def test_a_bad_budget_is_refused(client, path):
    with pytest.raises(Refused, match="`checkpointMemory` must be 0 or more"):
        client.launch(path, checkpointMemory=-1)


@pytest.mark.parametrize("has_gone_back", [False, True])
@pytest.mark.parametrize("ending", ["exit", "disconnect", "restart", "adapter", "debuggee", "both"])
def test_no_checkpoint_outlives_its_session(client, path, ending, has_gone_back):
    debuggee = at_the_end(client, path)
    if has_gone_back:
        client.go("stepBack")
    assert len(group_members(debuggee)) > 1
    if ending == "exit":
        client.set_breakpoints()
        assert client.go() == 0
    elif ending in ("disconnect", "restart"):
        client.request(ending)
    if ending in ("debuggee", "both"):
        os.kill(debuggee, signal.SIGKILL)
    if ending in ("adapter", "both"):
        client.process.kill()
    assert until(lambda: not group_members(debuggee))


def test_going_back_survives_the_death_of_every_checkpoint(client, path):
    debuggee = at_the_end(client, path)
    for pid in set(group_members(debuggee)) - {debuggee}:
        os.kill(pid, signal.SIGKILL)
    client.set_breakpoints(7)
    assert (client.go("reverseContinue").line, client.evaluate("round")) == (7, "12")
    assert (client.go(), client.output().count("\n")) == (0, 13)


def test_a_checkpoint_does_not_hold_a_pipe_open(debug):
    text = """
        procedure main()
           pipe := open("sort > sorted.txt", "pw")
           write(pipe, "b"); every 1 to 1000000; write(pipe, "a")
           close(pipe)
           every write(!open("sorted.txt"))
        end
    """
    client = debug(text)
    assert (client.wait(), client.output()) == (0, "a\nb\n")


def test_a_copy_that_has_taken_over_can_be_paused(debug):
    client = debug("procedure main()\n n := 0\n n := 1\n repeat n +:= 1\nend\n", breakpoints=[3])
    client.wait()
    client.go("stepBack")
    client.evaluate("n := 5", "repl")
    client.set_breakpoints()
    client.request("continue", threadId=1)
    stop = client.go("pause")
    assert isinstance(stop, Stop)
    assert stop.reason == "pause"
