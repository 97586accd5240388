"""Requests that evaluate the user's expressions, and the debug console's own commands."""

from __future__ import annotations

import re
from dataclasses import replace

from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.evaluate.compiling import parse_problem
from icon_dap.engine.evaluate.query import EvalQuery, EvalResult
from icon_dap.engine.inspect.addresses import KeywordAt
from icon_dap.engine.inspect.rows import Row, RowBuilder, RowChildren
from icon_dap.engine.inspect.stacks import CallFrame
from icon_dap.engine.inspect.text import as_text
from icon_dap.protocol.launch import STEPPING
from icon_dap.protocol.messages import Arguments, Message
from icon_dap.session.context import RequestContext
from icon_dap.session.requests.execution import set_stepping
from icon_dap.session.requests.hover import hover_text
from icon_dap.session.requests.moves import go_back_into
from icon_dap.session.requests.questions import QUESTIONS, ask_in_console, go_home, go_to_step
from icon_dap.session.requests.registry import handles
from icon_dap.session.requests.variables import RowContainer, reference_fields, type_field
from icon_runtime.inspection.display import readable, sequence
from icon_runtime.inspection.picture import dot
from icon_runtime.machine.values.core import Value

MAX_RESULTS = 100
TIME_LIMIT = 5.0
HELP = """\
An expression gives its result sequence, and may assign. `_` is the value at this port.
Assigning to a new name makes a scratch variable, which the program cannot see.
:why [LINE | VAR]  why the latest failure in this call, on that line or in assigning to VAR happened
:origin [VAR]      where a value came from; by default the offending value, or else `_`
:history VAR       the values that a variable, an element or a field has held
:go N              go to step N of the latest answer
:return            return to where you were before :go
:back              step back into the call that has just ended
:step expression   step through every start, result, resumption and failure
:step line         step by line
:graph EXPR        the structures reachable from a value, in Graphviz's DOT
:help              this text"""


def _row_fields(context: RequestContext, row: Row, call: CallFrame, key: str) -> Message:
    """The fields of a response that describe a value. Its text goes under `key`."""
    return {
        key: row.text,
        **type_field(context, row),
        **reference_fields(context, row.children, call),
    }


def _change(context: RequestContext, query: EvalQuery, *, must_succeed: bool) -> EvalResult:
    """Evaluate and keep the effects. Show any output, and have the editor refresh its variables."""
    result = context.debugger.change(query, context.is_cancelled, must_succeed=must_succeed)
    if result.output:
        context.console.log(as_text(result.output).removesuffix("\n"))
    if result.changed and context.supports("InvalidatedEvent"):
        event = context.connection.event
        context.after_response.append(lambda: event("invalidated", areas=["variables"]))
    return result


def _graph_of(context: RequestContext, text: str, call: CallFrame) -> str:
    """The structures reachable from an expression's first result, in Graphviz's DOT."""
    for value in context.evaluate_read_only(text, call).values:
        return dot(value)
    raise DebuggerError(f"`{text}` fails")


def _command(context: RequestContext, text: str, arguments: Arguments) -> str:
    """Run a console command such as `:step`, and return its reply."""
    name, rest = (*text.split(None, 1), "")[:2]
    if name == ":help":
        return HELP
    if name == ":step" and rest in ("", *STEPPING):
        return f"stepping by {set_stepping(context, rest)}"
    if name == ":graph" and rest:
        return _graph_of(context, rest, context.scope(arguments))
    if name[1:] in QUESTIONS:
        return ask_in_console(context, name[1:], rest, arguments)
    if name == ":go" and re.fullmatch("[0-9]{1,9}", rest):
        go_to_step(context, int(rest))
        return f"going to step {int(rest)}; :return comes back"
    if text == ":return":
        go_home(context)
        return "returning"
    if text == ":back":
        go_back_into(context)
        return "stepping back"
    raise DebuggerError(f"`{text}` is not a command; :help lists them")


def _evaluate_in_console(context: RequestContext, text: str, call: CallFrame) -> Row:
    """Evaluate with effects, and return one row for the whole result sequence."""
    query = context.query(text, call, results=MAX_RESULTS + 1, seconds=TIME_LIMIT, may_define=True)
    result, rows = _change(context, query, must_succeed=False), RowBuilder(context.debugger.stacks)
    parts = [rows.of(f"[{n}]", value) for n, value in enumerate(result.values[:MAX_RESULTS], 1)]
    children = parts[0].children if len(parts) == 1 else None
    if len(parts) > 1 and any(part.children for part in parts):
        children = RowChildren(lambda: parts)
    return Row(
        "",
        sequence(result.shown[:MAX_RESULTS], len(result.values) <= MAX_RESULTS),
        children=children,
    )


@handles("evaluate")
def _evaluate(context: RequestContext, arguments: Arguments) -> Message:
    text, purpose = arguments.need("expression", str).strip(), arguments.get("context", str)
    if purpose == "repl" and text.startswith(":"):
        return {"result": _command(context, text, arguments), "variablesReference": 0}
    call = context.scope(arguments)
    if purpose == "repl":
        return _row_fields(context, _evaluate_in_console(context, text, call), call, "result")
    if purpose == "hover" and (hover := hover_text(context, text, call)):
        return {"result": hover, "variablesReference": 0}
    result = context.evaluate_read_only(text, call)
    if not result.values:
        return {"result": "(fails)", "variablesReference": 0}
    value = result.values[0]
    path = text if re.fullmatch(r"[\w&.]+", text) else f"({text})"
    row = RowBuilder(context.debugger.stacks).of("", value, None, path)
    shown = (
        readable(value) if purpose == "clipboard" and isinstance(value, str) else result.shown[0]
    )
    return _row_fields(context, replace(row, text=shown), call, "result")


def _assign(context: RequestContext, query: EvalQuery, call: CallFrame) -> Message:
    value: Value = _change(context, query, must_succeed=True).values[0]
    return _row_fields(context, RowBuilder(context.debugger.stacks).of("", value), call, "value")


def _checked(context: RequestContext, text: str) -> str:
    """Return the text if it is a valid expression, and otherwise raise `DebuggerError`."""
    if not text.strip():
        raise DebuggerError("an expression is needed")
    if problem := parse_problem(text, context.debugger.build.program):
        raise DebuggerError(problem)
    return text


def _assignment(context: RequestContext, target: str, value: str) -> str:
    """The Icon text that assigns one expression to another."""
    # The newlines end any comment in the user's text.
    return f"{{{_checked(context, target)}\n}} := {{{_checked(context, value)}\n}}"


@handles("setVariable")
def _set_variable(context: RequestContext, arguments: Arguments) -> Message:
    container = context.lookup(arguments.need("variablesReference", int), RowContainer)
    name, value, call = arguments.need("name", str), arguments.need("value", str), container.call
    if not ((row := container.row(name)) and row.address):
        raise DebuggerError(f"`{name}` is not a variable")
    if isinstance(row.address, KeywordAt):
        # Assign in Icon code, which validates the value and uses the call's own scan.
        query = context.query(_assignment(context, name, value), call, seconds=TIME_LIMIT)
    else:
        query = context.query(
            _checked(context, value), call, target=row.address, seconds=TIME_LIMIT
        )
    return _assign(context, query, call)


@handles("setExpression")
def _set_expression(context: RequestContext, arguments: Arguments) -> Message:
    call = context.scope(arguments)
    text = _assignment(context, arguments.need("expression", str), arguments.need("value", str))
    return _assign(context, context.query(text, call, seconds=TIME_LIMIT), call)


@handles("icon/graph")
def _graph(context: RequestContext, arguments: Arguments) -> Message:
    if number := arguments.get("variablesReference", int):
        return {"dot": dot(context.lookup(number, RowContainer).children.value)}
    return {"dot": _graph_of(context, arguments.need("expression", str), context.scope(arguments))}
