"""What a build adds to the plain code."""

from __future__ import annotations

from typing import NamedTuple


class CompileOptions(NamedTuple):
    ports: bool = False
    """Report each expression's start, results, resumptions and failure to an observer."""
    leaves: bool = False
    """Names and literals have ports too."""
    ticks: bool = False
    """Count each call and each turn of a loop: a clock for replay, and a budget."""
    fast_paths: bool = False
    """With ports and ticks: add a version of the code without ports. See `passes.fast_paths`."""
    writes: bool = False
    """Let a debugger notice writes, and forbid them. See `instrument.writes`."""
    checks_sizes: bool = False
    """Inline nothing, so that every operation checks the size of its result."""
    tracing: bool = False
    """Tracing may be on from the start."""
