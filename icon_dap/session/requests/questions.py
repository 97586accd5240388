"""`:why`, `:origin` and `:history`, in the console and as requests, and going to their steps."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from icon_dap.engine.debugger import Progress
from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.inspect.stacks import CallFrame
from icon_dap.engine.questions.answers import Answer, file_and_line, source_of
from icon_dap.engine.questions.history import history
from icon_dap.engine.questions.origin import offending_value, origin, origin_of_port_value
from icon_dap.engine.questions.past import Past
from icon_dap.engine.questions.subjects import Subject, subject_at, subject_of
from icon_dap.engine.questions.why import why, why_unchanged
from icon_dap.protocol.messages import Arguments, Message
from icon_dap.session.context import RequestContext
from icon_dap.session.requests.moves import move_unasked, ports_at_cursor
from icon_dap.session.requests.registry import handles
from icon_dap.session.requests.variables import RowContainer
from icon_dap.session.searching import searching
from icon_runtime.machine.values.core import FAIL

QUESTIONS = ("why", "origin", "history")
_Question = Callable[[Past], Answer]
_ABOUT_A_VARIABLE = {"why": why_unchanged, "origin": origin, "history": history}


def _about(name: str, subject: Subject) -> _Question:
    return lambda past: _ABOUT_A_VARIABLE[name](past, subject)


def _typed(context: RequestContext, name: str, text: str, call: CallFrame) -> _Question:
    """The question for a command's name and the text after it."""
    ending = context.debugger.run.ending
    if name == "why" and not text:
        return lambda past: why(past, call)
    if name == "why" and text.isascii() and text.isdigit() and len(text) < 10:
        return lambda past: why(past, call, int(text))
    if name == "origin" and not text and ending and ending.error:
        if ending.error.value is FAIL:
            raise DebuggerError("this error has no offending value: name a variable")
        return offending_value
    if name == "origin" and text in ("", "_"):
        return origin_of_port_value
    if not text:
        raise DebuggerError(f"name a variable, as in `:{name} x`")
    subject = subject_of(
        context.debugger.stacks, call, text, lambda e: context.evaluate_read_only(e, call).values
    )
    return _about(name, subject)


def _ask(context: RequestContext, question: _Question) -> Message:
    with searching(context, "Looking back") as progress:
        answer = question(Past(context.debugger, progress))
    context.visits.add(context.debugger, answer)
    return _announce(context)


def _announce(context: RequestContext) -> Message:
    """Send the latest answer as an event, and return its body."""
    visit, positions, steps = context.visits.latest, context.positions, []
    for each in visit.answer.steps:
        span = context.shown(source_of(context.debugger.build, each.site))
        place = {"source": positions.source(span.source), **positions.range(span)}
        steps.append({"text": each.text, "aside": bool(each.depth), **place})
    body = {
        "answer": visit.number,
        "title": visit.answer.title,
        "steps": steps,
        "note": visit.answer.note,
        "current": visit.step,
        "canReturn": context.visits.can_return,
    }
    context.connection.event("icon/answer", **body)
    return body


def ask_in_console(context: RequestContext, name: str, text: str, arguments: Arguments) -> str:
    _ask(context, _typed(context, name, text, context.call_or_top(arguments)))
    answer = context.visits.latest.answer
    lines, width = [answer.title], len(str(len(answer.steps)))
    for number, each in enumerate(answer.steps, 1):
        place = file_and_line(context.shown(source_of(context.debugger.build, each.site)))
        lines.append(f"{number:>{width}}. {'  ' * each.depth}{place}: {each.text}")
    return "\n".join(lines + [f"({answer.note})"] * bool(answer.note))


@handles("icon/ask")
def _ask_request(context: RequestContext, arguments: Arguments) -> Message:
    arguments.need("question", str)
    name = arguments.choice("question", QUESTIONS) or ""
    if number := arguments.get("variablesReference", int):
        container, shown = context.lookup(number, RowContainer), arguments.need("name", str)
        if not ((row := container.row(shown)) and row.address):
            raise DebuggerError(f"`{shown}` is not a variable")
        stacks, called = context.debugger.stacks, row.expression or shown
        return _ask(context, _about(name, subject_at(stacks, container.call, called, row.address)))
    call, text = context.call_or_top(arguments), arguments.get("expression", str, "").strip()
    if name == "why" and "source" in arguments.fields:
        site = context.debugger.build.sites[ports_at_cursor(context, arguments)[0]]
        calls = context.debugger.stacks.calls(context.debugger.stacks.activations[0])
        assert site.routine
        own = (each for each in (call, *calls) if each.frame.routine.name == site.routine.name)
        if not (running := next(own, None)):
            raise DebuggerError(f"`{site.routine.name}` is not running: run back to it first")
        call, text = running, str(context.debugger.build.origins.of(site.node.span).line)
    return _ask(context, _typed(context, name, text, call))


def _move(context: RequestContext, move: Callable[[Progress], None]) -> None:
    def go(progress: Progress) -> None:
        try:
            move(progress)
        finally:
            _announce(context)

    move_unasked(context, go)


def go_to_step(context: RequestContext, step: int) -> None:
    context.visits.latest.bookmark(step).check(context.debugger)
    _move(context, partial(context.visits.go_to_step, context.debugger, step))


def go_home(context: RequestContext) -> None:
    context.visits.home()
    _move(context, partial(context.visits.go_home, context.debugger))


@handles("icon/goToStep")
def _go_to_step(context: RequestContext, arguments: Arguments) -> None:
    latest = context.visits.latest.number
    if arguments.get("answer", int, latest) != latest:
        raise DebuggerError("that answer has been replaced by a later one")
    go_to_step(context, arguments.need("step", int))


@handles("icon/return")
def _return(context: RequestContext, arguments: Arguments) -> None:
    go_home(context)
