"""Reads ucode, the output of `icont -c`, by decompiling it to Icon source.

`reader` parses the `.u1` and `.u2` files, `decompiler` turns a procedure's instructions into
`phrases`, and `source` lays those out as text. The ordinary parser then reads that text, so the
analysis, the compiler and the debugger see a module like any other.

For example, the instructions `pnull; var 0; int 0; plus` become `x + 1`, if variable 0 is `x` and
constant 0 is 1.
"""

from icon_runtime.ucode.reader import SUFFIXES, DamagedUcode, read_header
from icon_runtime.ucode.source import DecompiledSource, decompile

__all__ = ["SUFFIXES", "DamagedUcode", "DecompiledSource", "decompile", "read_header"]
