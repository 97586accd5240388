"""What is added to a stop before it is announced: a failure's first cause, or an offer."""

from __future__ import annotations

import time

from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.questions.answers import where
from icon_dap.engine.questions.past import Past
from icon_dap.engine.questions.why import first_cause
from icon_dap.engine.running.moments import Moment
from icon_dap.session.context import RequestContext
from icon_dap.session.searching import searching
from icon_runtime.inspection.display import readable
from icon_runtime.machine.code import Port
from icon_runtime.machine.values.core import FAIL

_SECONDS = 1.5
"""How long a stop may be held up by the search for a cause."""
_OFFER_CHARACTERS = 40


def _because(context: RequestContext, failure: Moment) -> str:
    """A clause that names the operation behind the failure of a call, if there is one."""
    if not context.debugger.can_go_back:
        return ""
    deadline = time.monotonic() + _SECONDS
    try:
        with searching(context, "Finding the cause") as report:

            def progress(done: float) -> None:
                if time.monotonic() > deadline:
                    raise DebuggerError("out of time")
                report(done)

            past = Past(context.debugger, progress)
            cause = first_cause(past, failure)
    except DebuggerError:
        return " (:why finds the cause)"
    return f", because {cause.text} ({where(past, cause)})" if cause else ""


def explain_stop(context: RequestContext) -> None:
    """Complete the stop's description, and tell the console of a failure or an offending value."""
    debugger, log = context.debugger, context.console.log
    stop, failure, ending = debugger.stop, debugger.passed_failure, debugger.run.ending
    assert stop
    if failure:
        text = failure.text + (_because(context, failure.call) if failure.call else "")
        if debugger.stop_description == failure.text:
            debugger.stop_description = text
        log(text)
    if ending:
        if ending.error and ending.error.value is not FAIL and debugger.can_go_back:
            value = readable(ending.error.value, _OFFER_CHARACTERS)
            log(f":origin shows where the offending value, {value}, came from")
            context.connection.event("icon/offendingValue", value=value)
    elif stop.reason in ("fail", "function breakpoint") and not stop.note:
        port = debugger.build.sites[debugger.run.last_port[0]].port
        if port is Port.FAILED:
            debugger.stop_description += _because(context, debugger.run.moment())
