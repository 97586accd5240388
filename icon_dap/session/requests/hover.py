"""The hover text for a call, or for the name of a procedure, record or function."""

from __future__ import annotations

from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.inspect.rows import results_so_far
from icon_dap.engine.inspect.stacks import CallFrame
from icon_dap.session.context import RequestContext
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.inspection.display import sequence
from icon_runtime.inspection.narration import listed
from icon_runtime.program.model import Program
from icon_runtime.syntax import tree
from icon_runtime.syntax.fragments import parse_fragment

_RESULTS = 10


def hover_text(context: RequestContext, text: str, call: CallFrame) -> str | None:
    """Returns None when the hover should just show the expression's first result."""
    node = parse_fragment(text).expression
    if isinstance(node, tree.Call):
        return _state_in_progress(context, text, call) or _preview_results(context, text, call)
    if isinstance(node, tree.Name) and text not in call.frame.variables():
        signature = _signature(context.debugger.build.program, text)
        state = signature and _state_in_progress(context, text, call)
        return f"{signature}: {state}" if state else signature
    return None


def _matches(node: tree.Node | None, text: str) -> bool:
    """Whether the node is a call whose whole text, or whose callee, is `text`."""
    return isinstance(node, tree.Call) and text.split() in (
        node.span.text.split(),
        [node.callee.span.text],
    )


def _state_in_progress(context: RequestContext, text: str, call: CallFrame) -> str | None:
    """Describe the matching call if it is running or suspended.

    Evaluating the text would start a new call, and say nothing about the one in progress.
    """
    stacks, call_id = context.debugger.stacks, call.id
    calls = stacks.calls(stacks.coexpression(call_id.coexpression))
    if 0 < call_id.depth < len(calls) and _matches(call.frame.site.node, text):
        inner = calls[-call_id.depth - 1].frame
        return f"running as {inner.routine.name}({listed(inner.arguments())})"
    for each in call.generators:
        if _matches(each.generator.node, text):
            return f"suspended after {sequence(results_so_far(each))}"
    return None


def _preview_results(context: RequestContext, text: str, call: CallFrame) -> str | None:
    """The first results of a call that has several, or why it cannot be evaluated."""
    try:
        context.evaluate_read_only(text, call)
    except DebuggerError as error:
        return f"not evaluated: {error}"
    try:
        shown = context.evaluate_read_only(text, call, _RESULTS + 1).shown
    except DebuggerError:
        return None
    return sequence(shown[:_RESULTS], len(shown) <= _RESULTS) if len(shown) > 1 else None


def _signature(program: Program, name: str) -> str | None:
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
