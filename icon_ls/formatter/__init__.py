"""Lays a file out in the Icon Program Library's style. Only white space within lines changes."""

from icon_ls.formatter.layout import CannotFormat, format_lines
from icon_ls.formatter.on_type import indent_of

__all__ = ["CannotFormat", "format_lines", "indent_of"]
