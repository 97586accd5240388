"""Which assignments leave the fast paths on."""

import pytest

from icon_dap.engine.evaluate.type_safety import can_take
from icon_runtime.machine.values.variables import KEYWORD_VARIABLES, GlobalVariable, Substring


def holding(value):
    return GlobalVariable({"g": value}, "g", "g")


@pytest.mark.parametrize(
    ("old", "new", "safe"),
    [
        *((1, 10**30, True), ("a", "", True), (1.5, 0.0, True), (None, None, True)),
        *((1, 1.0, False), (1, "1", False), (None, 1, False), (object(), object(), False)),
    ],
)
def test_only_a_scalar_of_the_same_type_is_safe(old, new, safe):
    assert can_take(holding(old), new) == safe


def test_the_subject_and_substrings_are_never_safe():
    assert not can_take(KEYWORD_VARIABLES["subject"], "")
    assert not can_take(Substring(holding("abc"), 0, 1), "x")
