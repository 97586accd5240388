"""Data breakpoints: creation and removal are writes, and both directions find the same moments."""

import random

import pytest

from support.dap import Client, Stop
from support.programs import STATE, program


def data_id(client, name):
    return client.request("dataBreakpointInfo", name=name, frameId=client.frame_id())["dataId"]


def place(client, *ids, **options):
    given = [{"dataId": each, **options} for each in ids]
    placed = client.request("setDataBreakpoints", breakpoints=given)["breakpoints"]
    assert all(each["verified"] for each in placed)


def watch(client, *names, **options):
    place(client, *(data_id(client, name) for name in names), **options)


def changes(client, request="continue"):
    """The line and description of each stop, until one that is not for a data breakpoint."""
    found = []
    while isinstance(stop := client.go(request), Stop) and stop.reason == "data breakpoint":
        found.append((stop.line, stop.description))
    return found


CREATIONS = """
    record point(x, y)
    procedure main()
       T := table(); L := []; Z := table(0); S := set(); Q := []; I := table()
       T["k"] := 41
       put(L, 42)
       Z["k"] +:= 1
       p := point(43, 0)
       M := [44]
       insert(S, 45)
       push(Q, 46)
       insert(I, p, 47)
       C := copy(T)
       N := list(2, 48)
       J := L ||| M
       K := J[2:0]
       O := sort(S)
       V := gather(49)
       U := S ++ set([50])
       (\\put)(L, 51)
       write("done")
    end
    procedure gather(all[])
       return all
    end
"""


def test_going_back_finds_the_creation_of_a_part(debug):
    client = debug(CREATIONS, breakpoints=[20])
    client.wait()
    expected = {
        'T["k"]': (4, 'T["k"] was created with 41'),
        "L[1]": (5, "L[1] was created with 42"),
        'Z["k"]': (6, 'Z["k"] was created with 1'),
        "p.x": (7, "p.x was created with 43"),
        "M[1]": (8, "M[1] was created with 44"),
        "member(S, 45)": (9, "45 was added to set_1(1)"),
        "Q[1]": (10, "Q[1] was created with 46"),
        "I[p]": (11, "I[p] was created with 47"),
        'C["k"]': (12, 'C["k"] was created with 41'),
        "N[2]": (13, "N[2] was created with 48"),
        "J[2]": (14, "J[2] was created with 44"),
        "K[1]": (15, "K[1] was created with 44"),
        "O[1]": (16, "O[1] was created with 45"),
        "V[1]": (22, "V[1] was created with 49"),
        "member(U, 50)": (18, "50 was added to set_3(2)"),
        "L[2]": (19, "L[2] was created with 51"),
    }
    found = {}
    for name in expected:
        watch(client, name)
        stop = client.go("reverseContinue")
        found[name] = stop.line, stop.description
        assert client.go().line == 20
    assert found == expected


SHIFTING = """
    procedure main()
       Q := ["a", "b", "c"]; T := table(); T["k"] := 1; S := set()
       write("watch")
       get(Q)
       Q[1] := "X"
       push(Q, "p")
       Q[2] := "Y"
       put(Q, "d", "e")
       delete(T, "k")
       T["k"] := 2
       T["new"] := T["k"] := 3
       T["k"] := 3
       insert(S, Q); delete(S, Q)
       write("end")
    end
"""


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "Q[2]",
            [
                (5, 'Q[2] changed from "b" to "X"; it is element 1 at this point'),
                (7, 'Q[2] changed from "X" to "Y"'),
            ],
        ),
        ("Q[1]", [(4, 'Q[1] was removed; it held "a"'), (6, 'Q[1] was created with "p"')]),
        ("Q[5]", [(8, 'Q[5] was created with "e"')]),
        (
            'T["k"]',
            [
                (9, 'T["k"] was removed; it held 1'),
                (10, 'T["k"] was created with 2'),
                (11, 'T["k"] changed from 2 to 3'),
            ],
        ),
        ('T["new"]', [(11, 'T["new"] was created with 3')]),
        (
            "!Q",
            [
                (4, 'Q[1] was removed; it held "a"'),
                (5, 'Q[1] changed from "b" to "X"'),
                (6, 'Q[1] was created with "p"'),
                (7, 'Q[2] changed from "X" to "Y"'),
                (8, 'Q[4] was created with "d" (and 1 more)'),
            ],
        ),
        ("S", [(13, "list_1(5) was added to S"), (13, "list_1(5) was removed from S")]),
    ],
)
def test_absent_parts_and_whole_structures_in_both_directions(debug, name, expected):
    client = debug(SHIFTING, breakpoints=[3, 14])
    client.wait()
    watch(client, name)
    assert changes(client) == expected
    assert changes(client, "reverseContinue") == expected[::-1]


def test_a_variable_is_watched_with_its_contents(debug):
    text = "procedure main()\n L := [1]\n L[1] := 2\n L := 0\nend\n"
    client = debug(text, breakpoints=[3])
    client.wait()
    info = client.request("dataBreakpointInfo", name="L", frameId=client.frame_id())
    assert (info["description"], info["canPersist"]) == ("L and its contents", False)
    place(client, info["dataId"])
    assert changes(client) == [
        (3, "L[1] changed from 1 to 2"),
        (4, "L changed from list_1(1) to 0"),
    ]


def test_a_write_is_seen_after_the_user_changes_a_type(debug):
    text = """
        procedure main()
           T := table(); x := [0]
           x[1] := 5
        end
    """
    client = debug(text, breakpoints=[3])
    client.wait()
    watch(client, "T[1]")
    client.evaluate("T[1] := 4 & x := T", "repl")
    assert changes(client) == [(3, "T[1] changed from 4 to 5")]


def test_a_write_at_each_depth_of_a_returning_recursion_is_its_own_moment(debug):
    text = """
        global g
        procedure main()
           down(4)
           write(g)
        end
        procedure down(n)
           if n > 0 then down(n - 1)
           g := n / 2
        end
    """
    client = debug(text, breakpoints=[4])
    client.wait()
    watch(client, "g")
    assert [(client.go("reverseContinue").line, client.evaluate("n")) for _ in range(3)] == [
        (8, "4"),
        (8, "2"),
        (8, "0"),
    ]


def test_conditions_and_hit_counts_apply_to_changes(debug):
    text = "procedure main()\n L := []\n every put(L, 1 to 9)\nend\n"
    client = debug(text, breakpoints=[3])
    client.wait()
    client.set_breakpoints()
    watch(client, "!L", condition="L[-1] % 2 = 0", hitCondition="%2")
    assert changes(client) == [(3, "L[4] was created with 4"), (3, "L[8] was created with 8")]


WATCHED = [
    *["i", "j", "si", "s", "x", "gi", "gs", "!L", "!Q", "!T", "!S", "!R", "!GL"],
    *["L[1]", "L[4]", "Q[1]", "T[1]", "T[2]", "R.count", "R.text", "GL[1]", "member(S, 1)"],
]


def moments(client, request):
    """Each stop for a data breakpoint, with the stack and the variables that it shows."""
    while isinstance(stop := client.go(request), Stop) and stop.reason == "data breakpoint":
        frames = [(each["name"], each["line"], each["column"]) for each in client.frames()]
        yield stop, client.thread, frames, client.values("Locals"), client.values("Globals")


@pytest.mark.parametrize("seed", range(6))
def test_forwards_and_backwards_find_the_same_moments(client, source, seed):
    text = program(seed, cases=3, depth=4)
    lines = [n for n, line in enumerate(text.split("\n"), 1) if line.strip() == STATE]
    options = {"breakpoints": [lines[-1]], "filters": []}
    client.launch(source(text), **options).wait()
    names = random.Random(seed).sample(WATCHED, 6)
    ids = [data_id(client, name) for name in names]
    place(client, *ids)
    backwards = [*moments(client, "reverseContinue")]
    assert len(backwards) >= 3
    # A keyword is compared at every port, so then the other variables are too.
    for more in [], [data_id(client, "&dump")]:
        with Client().launch(client.program, stopOnEntry=True, **options) as fresh:
            fresh.wait()
            place(fresh, *ids, *more)
            assert [*moments(fresh, "continue")] == backwards[::-1]
