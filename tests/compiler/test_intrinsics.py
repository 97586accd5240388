"""The intrinsics that built-ins declare are the ones that the compiler has."""

from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.compiler.intrinsics.matching import FUSED_WITH_TAB
from icon_runtime.compiler.intrinsics.registry import INTRINSICS


def test_declared_and_registered_intrinsics_match():
    declared = {function.intrinsic for function in FUNCTIONS.values() if function.intrinsic}
    assert declared == set(INTRINSICS)
    assert declared >= set(FUSED_WITH_TAB)


def test_each_intrinsic_has_a_routine():
    assert [name for name, intrinsic in INTRINSICS.items() if not any(intrinsic)] == []
