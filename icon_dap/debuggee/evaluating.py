"""Requests that evaluate the user's expressions, and the debug console's own commands."""

from __future__ import annotations

import re
from dataclasses import replace

from icon_dap.debuggee.context import Context, handles
from icon_dap.debuggee.hovering import about_call
from icon_dap.debuggee.moving import set_stepping
from icon_dap.debuggee.positions import characters, units
from icon_dap.debuggee.variables import Opened, reference, typed
from icon_dap.debugger import Refusal, as_text
from icon_dap.debugger.addresses import KeywordAt
from icon_dap.debugger.evaluation import Answer, Question, parse_problem
from icon_dap.debugger.rows import Inside, Row, Rows
from icon_dap.debugger.stacks import Call
from icon_dap.launch import STEPPING
from icon_dap.wire import Arguments, Message
from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.inspection.display import readable, sequence
from icon_runtime.inspection.picture import dot
from icon_runtime.machine.values.core import Value

RESULTS = 100
SECONDS = 5.0
HELP = """\
An expression gives its result sequence, and may assign. `_` is the value at this port.
Assigning to a new name makes a scratch variable, which the program cannot see.
:step expression   step through every start, result, resumption and failure
:step line         step by line
:graph EXPR        the structures reachable from a value, in Graphviz's DOT
:help              this text"""


def _described(context: Context, row: Row, call: Call, key: str) -> Message:
    return {key: row.text, **typed(context, row), **reference(context, row.inside, call)}


def _change(context: Context, question: Question, *, must_succeed: bool) -> Answer:
    answer = context.debugger.change(question, context.unwanted, must_succeed=must_succeed)
    if answer.output:
        context.console.say(as_text(answer.output).removesuffix("\n"))
    if answer.changed and context.supports("InvalidatedEvent"):
        event = context.connection.event
        context.afterwards.append(lambda: event("invalidated", areas=["variables"]))
    return answer


def _picture(context: Context, text: str, call: Call) -> str:
    for value in context.look(text, call).values:
        return dot(value)
    raise Refusal(f"`{text}` fails")


def _command(context: Context, text: str, arguments: Arguments) -> str:
    name, rest = (*text.split(None, 1), "")[:2]
    if name == ":help":
        return HELP
    if name == ":step" and rest in ("", *STEPPING):
        return f"stepping by {set_stepping(context, rest)}"
    if name == ":graph" and rest:
        return _picture(context, rest, context.scope(arguments))
    raise Refusal(f"`{text}` is not a command; :help lists them")


def _sequence(context: Context, text: str, call: Call) -> Row:
    question = context.question(text, call, results=RESULTS + 1, seconds=SECONDS, may_define=True)
    answer, rows = _change(context, question, must_succeed=False), Rows(context.debugger.stacks)
    parts = [rows.of(f"[{n}]", value) for n, value in enumerate(answer.values[:RESULTS], 1)]
    inside = parts[0].inside if len(parts) == 1 else None
    if len(parts) > 1 and any(part.inside for part in parts):
        inside = Inside(lambda: parts)
    return Row("", sequence(answer.shown[:RESULTS], len(answer.values) <= RESULTS), inside=inside)


@handles("evaluate")
def _evaluate(context: Context, arguments: Arguments) -> Message:
    text, purpose = arguments.need("expression", str).strip(), arguments.get("context", str)
    if purpose == "repl" and text.startswith(":"):
        return {"result": _command(context, text, arguments), "variablesReference": 0}
    call = context.scope(arguments)
    if purpose == "repl":
        return _described(context, _sequence(context, text, call), call, "result")
    if purpose == "hover" and (said := about_call(context, text, call)):
        return {"result": said, "variablesReference": 0}
    answer = context.look(text, call)
    if not answer.values:
        return {"result": "(fails)", "variablesReference": 0}
    value = answer.values[0]
    path = text if re.fullmatch(r"[\w&.]+", text) else f"({text})"
    row = Rows(context.debugger.stacks).of("", value, None, path)
    shown = (
        readable(value) if purpose == "clipboard" and isinstance(value, str) else answer.shown[0]
    )
    return _described(context, replace(row, text=shown), call, "result")


def _assign(context: Context, question: Question, call: Call) -> Message:
    value: Value = _change(context, question, must_succeed=True).values[0]
    return _described(context, Rows(context.debugger.stacks).of("", value), call, "value")


def _checked(context: Context, text: str) -> str:
    if not text.strip():
        raise Refusal("an expression is needed")
    if problem := parse_problem(text, context.debugger.build.program):
        raise Refusal(problem)
    return text


def _assignment(context: Context, target: str, value: str) -> str:
    # A newline ends any comment.
    return f"{{{_checked(context, target)}\n}} := {{{_checked(context, value)}\n}}"


@handles("setVariable")
def _set_variable(context: Context, arguments: Arguments) -> Message:
    opened = context.recall(arguments.need("variablesReference", int), Opened)
    name, value, call = arguments.need("name", str), arguments.need("value", str), opened.call
    if not ((row := opened.row(name)) and row.address):
        raise Refusal(f"`{name}` is not a variable")
    if isinstance(row.address, KeywordAt):
        # A keyword checks its value, and the call may have a scanning environment of its own.
        question = context.question(_assignment(context, name, value), call, seconds=SECONDS)
    else:
        question = context.question(
            _checked(context, value), call, target=row.address, seconds=SECONDS
        )
    return _assign(context, question, call)


@handles("setExpression")
def _set_expression(context: Context, arguments: Arguments) -> Message:
    call = context.scope(arguments)
    text = _assignment(context, arguments.need("expression", str), arguments.need("value", str))
    return _assign(context, context.question(text, call, seconds=SECONDS), call)


@handles("icon/graph")
def _graph(context: Context, arguments: Arguments) -> Message:
    if number := arguments.get("variablesReference", int):
        return {"dot": dot(context.recall(number, Opened).inside.value)}
    return {"dot": _picture(context, arguments.need("expression", str), context.scope(arguments))}


def _names(context: Context, arguments: Arguments, before: str) -> dict[str, str]:
    """What can come after some text, each with its kind."""
    program = context.debugger.build.program
    if before.strip() == ":":
        return dict.fromkeys(("step", "graph", "help"), "keyword")
    if before.endswith("&"):
        return dict.fromkeys(KEYWORDS, "keyword")
    if before.endswith("."):
        return {each.name: "field" for record in program.records.values() for each in record.fields}
    kinds = {"global": "variable", "record": "constructor"}
    names = {name: "function" for name, function in FUNCTIONS.items() if function.runs}
    names |= {name: kinds.get(symbol.kind, "function") for name, symbol in program.globals.items()}
    own = context.scope(arguments).frame.variables() if context.debugger.stop else ()
    return names | dict.fromkeys([*own, *context.debugger.scratch], "variable")


@handles("completions")
def _completions(context: Context, arguments: Arguments) -> Message:
    positions, lines = context.positions, arguments.need("text", str).split("\n")
    number = positions.line(arguments.get("line", int, positions.first_line))
    line = lines[min(max(number, 1), len(lines)) - 1]
    typed_so_far = line[: characters(line, arguments.need("column", int) - positions.first_column)]
    word = re.split(r"\W", typed_so_far, flags=re.ASCII)[-1]
    names = _names(context, arguments, typed_so_far[: len(typed_so_far) - len(word)])
    # Editors differ over where `start` counts from; without it, they replace the word.
    return {
        "targets": [
            {"label": name, "type": kind, "length": units(word)}
            for name, kind in sorted(names.items())
            if name.startswith(word)
        ]
    }
