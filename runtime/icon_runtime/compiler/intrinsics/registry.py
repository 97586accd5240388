"""The intrinsics, by the name that a built-in's declaration gives as `intrinsic`."""

from __future__ import annotations

from icon_runtime.compiler.intrinsics import matching, searching, strings, structures
from icon_runtime.compiler.intrinsics.interface import Intrinsic

INTRINSICS: dict[str, Intrinsic] = {
    "any": Intrinsic(evaluated=searching.any_),
    "many": Intrinsic(evaluated=searching.many),
    "match": Intrinsic(evaluated=searching.match),
    "upto": Intrinsic(evaluated=searching.upto),
    "find": Intrinsic(evaluated=searching.find),
    "tab": Intrinsic(unevaluated=matching.fused_tab, evaluated=matching.tab),
    "move": Intrinsic(evaluated=matching.move),
    "pos": Intrinsic(evaluated=matching.pos),
    "map": Intrinsic(converted=strings.map_),
    "type": Intrinsic(evaluated=structures.type_),
    "member": Intrinsic(converted=structures.member),
    "take_first": Intrinsic(converted=structures.take_first),
}
