"""`link scanenv` (The Icon Analyst 6), under our runtime and under Arizona's."""

import random

from reports import expressions
from reports.harness import check, differences, lines

LINK = "link scanenv"


def test_the_articles_cases(either):
    check(
        either,
        {
            'Escan(Bscan("abc"), move(1 | 2))': '{"a", "ab"}',
            'Escan(Bscan("ab" | "cd"), move(1))': '{"a", "c"}',
            'Escan(Bscan("abc"), Escan(Bscan(move(2)), tab(0)) || "/" || tab(0))': '{"ab/c"}',
            '"outer" ? {move(2); Escan(Bscan("in"), move(9)); tab(0)}': '{"ter"}',
            # What changes outside while the scan is suspended is kept when the scan fails.
            '"outer" ? {Escan(Bscan("in"), move(1)) & (&pos +:= 1) & find("z"); .&pos}': "{2}",
            "Escan(Bscan(12), move(1))": '{"1"}',
            "&error := 1; Bscan([]); &errornumber": "{103}",
        },
        LINK,
    )


def test_what_the_model_cannot_do(either):
    check(
        either,
        {
            '"abc" ? (move(2) & &pos)': "{1}",
            'Escan(Bscan("abc"), move(2) & &pos)': "{3}",
            '"outer" ? {repeat "in" ? break; tab(0)}': '{"outer"}',
            '"outer" ? {repeat Escan(Bscan("in"), break); tab(0)}': '{"in"}',
        },
        LINK,
    )


def test_the_model_agrees_with_the_built_in_when_nested_resumed_and_failing(either):
    rng = random.Random(1991)
    forms = expressions.SCANNING_FORMS + [("Escan(Bscan({0}), {1})", "({0} ? .{1})")] * 4
    leaves = [f"({leaf})" for leaf in expressions.SCANNING_LEAVES]
    pairs = [expressions.grow(rng, 4, leaves, forms) for _ in range(120)]
    modelled, built_in = ([*map(expressions.scanning_trial, t)] for t in zip(*pairs, strict=True))
    found = lines(either, modelled + built_in, LINK + expressions.LOOK)
    assert differences(modelled, found[: len(pairs)], found[len(pairs) :]) == []
