"""What an intrinsic is given, and what it provides."""

from __future__ import annotations

import ast
from collections.abc import Callable, Sequence
from typing import NamedTuple

from icon_runtime.builtins.declaration import BuiltinFunction
from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import Rvalue, Want
from icon_runtime.syntax import tree


class BuiltinCall(NamedTuple):
    """A call of a built-in function whose arguments have been evaluated."""

    node: tree.Call
    function: BuiltinFunction
    given: Sequence[Rvalue]
    """The arguments as they were written: neither converted, nor padded, nor trimmed."""
    want: Want


class Intrinsic(NamedTuple):
    """Routines that write a built-in's code in place, at up to three stages of translating a call.

    Each returns the call's result, or writes nothing and returns None to leave the call to the next
    stage. None of them is used unless `UnitBuilder.inline` is set.
    """

    unevaluated: Callable[[Translator, tree.Call, Want], Rvalue | None] | None = None
    """Runs first, and evaluates the arguments itself. It can fuse the call with them."""
    evaluated: Callable[[Translator, BuiltinCall], Rvalue | None] | None = None
    """Runs once the arguments are evaluated, and converts them itself."""
    converted: Callable[[Translator, BuiltinCall, Sequence[ast.expr]], Rvalue | None] | None = None
    """Runs last. It also gets an expression for each converted argument, with defaults applied."""
