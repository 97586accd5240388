"""Requests that list the program's sources, fetch their text, or report changes to them."""

from __future__ import annotations

from contextlib import suppress

from icon_dap.engine.breakpoints.locations import source_at
from icon_dap.engine.errors import DebuggerError
from icon_dap.protocol.messages import Arguments, Message
from icon_dap.session.context import RequestContext
from icon_dap.session.requests.registry import handles


@handles("loadedSources")
def _loaded_sources(context: RequestContext, arguments: Arguments) -> Message:
    return {"sources": [*map(context.positions.source, context.debugger.build.sources())]}


@handles("source")
def _source(context: RequestContext, arguments: Arguments) -> Message:
    """Give the launched text of a source, such as decompiled ucode or a file since deleted."""
    given = Arguments(arguments.get("source", dict, {}))
    number = given.get("sourceReference", int) or arguments.get("sourceReference", int, 0)
    if source := context.positions.referenced(number):
        return {"content": source.text}
    return {"content": source_at(context.debugger.build, context.positions.path(arguments)).text}


@handles("icon/edited")
def _edited(context: RequestContext, arguments: Arguments) -> None:
    path, tracker = context.positions.path(arguments), context.positions.tracker
    tracker.set_unsaved(path, arguments.get("text", str))
    # Computing the diff warns the user of the change. A file outside the program is ignored.
    with suppress(DebuggerError):
        tracker.of(source_at(context.debugger.build, path))
