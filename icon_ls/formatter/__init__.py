"""Formats a file in the Icon Program Library's style. Only white space within lines changes.

    every x:=read() do          every x := read() do
    write(x,1)            ->       write(x, 1)

`layout` rebuilds each line, with the indent from `indentation`, the gaps between tokens from
`spacing`, and the author's columns restored by `alignment`. `on_type` indents incomplete code.
"""

from icon_ls.formatter.layout import CannotFormat, format_lines
from icon_ls.formatter.on_type import indent_of

__all__ = ["CannotFormat", "format_lines", "indent_of"]
