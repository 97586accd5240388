"""Pointer semantics (The Icon Analyst 6): `:graph` at the prompt, drawn by Graphviz."""

import random
import re

import pytest

from reports.drawing import draw
from reports.harness import EXAMPLES, example, output
from support.commands import run


def pictures(*typed):
    given = "".join(f"{line}\n" for line in typed).encode().decode("latin-1")
    said = "\n".join(output(run("icon-run", "-i", stdin=given, cwd=EXAMPLES / "pointers")))
    return [draw(dot) for dot in re.findall(r"^digraph.*?^\}", said, re.MULTILINE | re.DOTALL)]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("rings", "red green blue red green blue red "),
        ("trees", "a b c d "),
        (
            "loop",
            "list_1(1) holds list_1(1)\nlist_2(1) holds list_3(1)\n"
            "set through one pointer, read through the other: 17",
        ),
    ],
)
def test_the_examples_run(either, name, expected):
    assert "\n".join(output(either(example(f"pointers/{name}.icn")))) == expected


def test_a_ring():
    three, one = pictures('$include "rings.icn"', ':graph ring("a", "b", "c")', ":graph ring(1)")
    assert three.boxes == [["record bead(2)", "value", f'"{c}"', "following", "•"] for c in "abc"]
    assert three.arrows == [(0, 1), (1, 2), (2, 0)]
    assert one.arrows == [(0, 0)]


def test_a_tree():
    (tree,) = pictures('$include "trees.icn"', ':graph tree_of("badc")')
    assert [box[2::2] for box in tree.boxes] == [
        ['"b"', "•", "•"],
        ['"a"', "&null", "&null"],
        ['"d"', "•", "&null"],
        ['"c"', "&null", "&null"],
    ]
    assert tree.arrows == [(0, 1), (0, 2), (2, 3)]


def test_sharing_differs_from_copying():
    asked = ["holding_itself()", "holding_a_copy()", "sharing()", "[[0], [0]]"]
    drawn = pictures('$include "loop.icn"', *(f":graph {each}" for each in asked))
    assert [each.arrows for each in drawn] == [[(0, 0)], [(0, 1)], [(0, 1)] * 2, [(0, 1), (0, 2)]]


def test_tables_sets_and_plain_values():
    table, empty, plain = pictures(
        "T := table([]); T[T] := 1.0; T[2.5] := set([T, 'ba'])",
        *(":graph T", ":graph table()", ":graph write"),
    )
    assert table.boxes == [
        ["table(2)", "default", "•", "•", "1.0", "2.5", "•"],
        ["list(0)"],
        ["set(2)", "•", "'ab'"],
    ]
    assert table.arrows == [(0, 0), (0, 1), (0, 2), (2, 0)]
    assert (empty.boxes, plain.boxes) == ([["table(0)"]], [["function write"]])


def test_a_captured_expression_points_to_the_variables_that_it_shares():
    (drawn,) = pictures(
        "procedure made(n, unused); local e; return e := $(n | !e); end", ":graph made(7)"
    )
    assert drawn.boxes == [["expression", "$(n | !e)", "e", "•", "n", "7"]]
    assert drawn.arrows == [(0, 0)]


def test_text_stays_text():
    literals = ['"<b>&amp;</td>"', r'"\\N\\l\"}"', '"]]>"', '"é→"', r'"\x00\n\xff\xc3"', "'<>'"]
    literals += [r'"\xed\xa0\x80\xc2\x85\xef\xbf\xbf"']
    inside, *alone = pictures(f":graph [{', '.join(literals)}]", *(f":graph {x}" for x in literals))
    assert inside.boxes[0][2::2] == literals
    assert [each.boxes[0][0] for each in alone] == literals


def test_what_is_too_large_is_cut_and_says_so():
    long, deep, dense = pictures(
        ':graph list(100000, repl("x", 100000))',
        "every 1 to 100000 do chain := [chain]",
        ":graph chain",
        "nodes := []; every 1 to 30 do put(nodes, list(30)); every !!nodes := ?nodes",
        ":graph nodes",
    )
    assert long.boxes[0][-3:] == ["30", '"' + "x" * 38 + "…", "99970 more"]
    assert (len(deep.boxes), deep.boxes[-1][-1]) == (100, "list(1)")
    assert len(dense.arrows) == 200
    assert [each.caption.startswith("Too large") for each in (long, deep, dense)] == [0, 1, 1]


def test_a_random_graph_is_drawn_as_it_was_built():
    rng = random.Random(6)
    graphs = [[rng.choices(range(8), k=rng.randrange(4)) for _ in range(8)] for _ in range(10)]
    typed = []
    for graph in graphs:
        arcs = [f"put(N[{a + 1}], N[{b + 1}])" for a, targets in enumerate(graph) for b in targets]
        typed += ["N := []; every put(N, [0 to 7])", "; ".join(arcs), ":graph N[1]"]
    for graph, drawn in zip(graphs, pictures(*typed), strict=True):
        reached = [0]
        for node in reached:
            reached += set(graph[node]) - set(reached)
        names = [int(box[2]) for box in drawn.boxes]
        assert sorted(names) == sorted(reached)
        arcs = sorted((names[a], names[b]) for a, b in drawn.arrows)
        assert arcs == sorted((a, b) for a in reached for b in graph[a])
