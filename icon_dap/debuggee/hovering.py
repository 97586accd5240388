"""What a hover says of a call, or of the name of something that can be called."""

from __future__ import annotations

from icon_dap.debuggee.context import Context
from icon_dap.debugger import Refusal
from icon_dap.debugger.rows import results_so_far
from icon_dap.debugger.stacks import Call
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.inspection.display import sequence
from icon_runtime.inspection.narration import listed
from icon_runtime.program.model import Program
from icon_runtime.syntax import tree
from icon_runtime.syntax.fragments import parse_fragment

_RESULTS = 10


def about_call(context: Context, text: str, call: Call) -> str | None:
    """None if the text is something else, or if its one result says all that there is to say."""
    node = parse_fragment(text).expression
    if isinstance(node, tree.Call):
        return _under_way(context, text, call) or _would_give(context, text, call)
    if isinstance(node, tree.Name) and text not in call.frame.variables():
        heading = _heading(context.debugger.build.program, text)
        state = heading and _under_way(context, text, call)
        return f"{heading}: {state}" if state else heading
    return None


def _matches(node: tree.Node | None, text: str) -> bool:
    """Whether it is a call with this text, or of this name."""
    return isinstance(node, tree.Call) and text.split() in (
        node.span.text.split(),
        [node.callee.span.text],
    )


def _under_way(context: Context, text: str, call: Call) -> str | None:
    """Evaluating a call that has begun would tell of another call."""
    stacks, place = context.debugger.stacks, call.place
    calls = stacks.calls(stacks.coexpression(place.coexpression))
    if 0 < place.depth < len(calls) and _matches(call.frame.site.node, text):
        inner = calls[-place.depth - 1].frame
        return f"running as {inner.routine.name}({listed(inner.arguments())})"
    for each in call.generators:
        if _matches(each.held.node, text):
            return f"suspended after {sequence(results_so_far(each))}"
    return None


def _would_give(context: Context, text: str, call: Call) -> str | None:
    try:
        context.look(text, call)
    except Refusal as refusal:
        return f"not evaluated: {refusal}"
    try:
        shown = context.look(text, call, _RESULTS + 1).shown
    except Refusal:
        return None
    return sequence(shown[:_RESULTS], len(shown) <= _RESULTS) if len(shown) > 1 else None


def _heading(program: Program, name: str) -> str | None:
    if scope := program.procedures.get(name):
        names = ", ".join(each.name for each in scope.procedure.parameters)
        return f"procedure {name}({names}{'[]' * scope.procedure.variadic})"
    if record := program.records.get(name):
        return f"record {name}({', '.join(each.name for each in record.fields)})"
    if name in FUNCTIONS and (
        name not in program.globals or program.globals[name].kind == "function"
    ):
        return f"function {name}({', '.join(each.name for each in FUNCTIONS[name].parameters)})"
    return None
