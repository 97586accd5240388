"""Bounds on a source, far above what real programs need. docs/source-files.md states them."""

SOURCE_SIZE = 8 * 1024 * 1024
"""Bytes in a file, and characters that `$include` and `$define` may add to one."""
UCODE_SIZE = 8 * SOURCE_SIZE
NESTING = 5000
"""Levels in an expression's tree. Each operator of a chain such as `a || b || c` is a level."""
INCLUDE_DEPTH = 50
DEFINE_DEPTH = 100
