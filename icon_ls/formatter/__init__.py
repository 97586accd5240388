"""Lays a file out in the Icon Program Library's style. Only white space within lines changes."""

from icon_ls.formatter.lines import CannotFormat, format_lines

__all__ = ["CannotFormat", "format_lines"]
