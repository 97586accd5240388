"""Random programs: debugging changes nothing, and the past is as it was."""

import random

import pytest

from support.commands import run
from support.dap import SCOPES, Stop
from support.programs import program

FILES = """
procedure main()
   local out
   out := open("out.txt", "a")
   every write(out, !&input, ?100)
   original([])
   write(out, read() | "end", ?100)
end
"""


def visible(client):
    """All that an editor can show of the stop."""
    frames = [(each["name"], each["line"], each["column"]) for each in client.frames()]
    scopes = client.request("scopes", frameId=client.frame_id())["scopes"]
    assert len(scopes) == len(SCOPES)
    return client.thread, frames, [client.tree(each, 1) for each in scopes], client.threads()


def saved(source, seed, **options):
    source("one\ntwo\n", "input.txt")
    text = program(seed, **options).replace("procedure main(", "procedure original(")
    return source(text + FILES)


def plain_run(path):
    outcome = run("icon-run", path.name, cwd=path.parent, stdin="one\ntwo\n")
    written = path.with_name("out.txt").read_text()
    path.with_name("out.txt").unlink()
    return outcome, written


def finished(client, stop):
    client.set_breakpoints()
    client.request("setExceptionBreakpoints", filters=[])
    status = client.go() if isinstance(stop, Stop) else stop
    outputs = (client.output(each) for each in ("stdout", "stderr"))
    return (status, *outputs), client.program.with_name("out.txt").read_text()


@pytest.mark.parametrize("seed", range(4))
def test_a_random_walk_sees_each_moment_as_it_first_was(client, source, seed):
    path, chance = saved(source, seed, cases=3, depth=4), random.Random(seed)
    expected = plain_run(path)
    options = {"stopOnEntry": True, "stepping": "expression", "checkpointMemory": seed % 2 * 1024}
    client.launch(path, stdin="input.txt", filters=[], **options)
    stop, at, seen = client.wait(), 0, {}
    for _ in range(30):
        forward = at < 10 or chance.random() < 0.6
        for _ in range(chance.randint(1, 25 if forward else 6)):
            stop = client.go("stepIn" if forward else "stepBack")
            at += 1 if forward else -1
            if not isinstance(stop, Stop):
                break
            assert seen.setdefault(("stop", at), stop) == stop
            if at % 3 == 0 and (not forward or chance.random() < 0.5 or at in seen):
                state = visible(client)
                assert seen.setdefault(at, state) == state
        if not isinstance(stop, Stop):
            break
    assert finished(client, stop) == expected


@pytest.mark.parametrize("seed", range(100, 103))
def test_stopping_everywhere_and_looking_changes_nothing(client, source, seed):
    path, chance = saved(source, seed, cases=8, errors=0.002), random.Random(seed)
    expected = plain_run(path)
    lines = chance.sample(range(1, path.read_text().count("\n")), 30)
    filters = ["suspend", "resume", "fail", "activate", "scan", "error"]
    client.launch(path, stdin="input.txt", breakpoints=lines, filters=filters)
    stop, stops = client.wait(), []
    while isinstance(stop, Stop) and len(stops) < 40:
        stops.append((stop, visible(client)))
        client.evaluate("&pos := 0 & [] & ?10")
        stop = client.go()
    assert len(stops) > 10
    if isinstance(stop, Stop):
        for earlier in stops[:-8:-1]:
            stop = client.go("reverseContinue")
            assert (stop, visible(client)) == earlier
    assert finished(client, stop) == expected
