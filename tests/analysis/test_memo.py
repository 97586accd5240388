"""Inference after an edit, which replays earlier work, gives what inference from nothing does."""

import random

import pytest

from analysis import tangles
from icon_runtime.analysis.inference import infer
from icon_runtime.analysis.solver.memo import InferenceMemo
from icon_runtime.analysis.type_text import type_text
from icon_runtime.program.loader import Loader
from icon_runtime.syntax import files


class Cancelled(Exception):
    pass


def claims(inferred):
    return {
        expr: (result.count, type_text(result.full_types, inferred))
        for scope in inferred.called()
        for expr, result in inferred.facts(scope).results.items()
    }


def cancel_after(passes):
    left = iter(range(passes))

    def checkpoint():
        if next(left, None) is None:
            raise Cancelled

    return checkpoint


@pytest.mark.parametrize("extra", ["plain", "structures", "rebinding"])
def test_edits_and_cancellations_do_not_change_the_answer(extra, tmp_path):
    chance, loader, memo, program = random.Random(1), Loader(), InferenceMemo(), None
    procedures, reused = tangles.tangle(0, extra).split("\nend\n"), 0
    for seed in range(1, 16):
        index = chance.choice([-2, -3, -4])
        procedures[index] = tangles.tangle(seed, extra).split("\nend\n")[index]
        source = files.from_bytes("\nend\n".join(procedures).encode(), "a.icn", tmp_path / "a.icn")
        before, program = program, loader.load(source, program)
        reused += bool(before and before.procedures["show"] is program.procedures["show"])
        if seed % 3 == 0:
            with pytest.raises(Cancelled):
                infer(program, cancel_after(1), memo)
        assert claims(infer(program, memo=memo)) == claims(infer(program)), seed
    assert reused > 10
