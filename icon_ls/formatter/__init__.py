"""Lays a file out in the style of the Icon Program Library. Only white space within lines changes."""

from icon_ls.formatter.lines import CannotFormat, format_lines

__all__ = ["CannotFormat", "format_lines"]
