"""Corrects lsprotocol's JSON converter where it departs from LSP 3.17."""

from __future__ import annotations

from enum import Enum
from typing import Any

from cattrs import Converter
from lsprotocol import types
from pygls.protocol import default_converter


def make_converter() -> Converter:
    converter: Converter = default_converter()  # type: ignore[no-untyped-call]
    for each in vars(types).values():
        if isinstance(each, type) and issubclass(each, Enum):
            converter.register_structure_hook(each, _member_or_value)
            converter.register_unstructure_hook(each, lambda value: getattr(value, "value", value))
    usual = converter.get_unstructure_hook(types.SignatureInformation)
    # The default hook sends a null `activeParameter`, which in LSP 3.18 highlights nothing.
    converter.register_unstructure_hook(
        types.SignatureInformation,
        lambda signature: {k: v for k, v in usual(signature).items() if v is not None},
    )
    return converter


def _member_or_value(value: Any, enumeration: type[Enum]) -> Any:
    """An enumeration's member, or the raw value if a newer client sends an unknown one."""
    try:
        return enumeration(value)
    except ValueError:
        return value
