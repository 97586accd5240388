"""Hover: what an expression's result sequence is like, why, and what its context does with it."""

from icon_ls.hover.answers import Hover, hover

__all__ = ["Hover", "hover"]
