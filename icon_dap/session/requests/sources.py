"""TODO."""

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
    """An editor asks for decompiled ucode, and for a file that has gone since the launch."""
    given = Arguments(arguments.get("source", dict, {}))
    number = given.get("sourceReference", int) or arguments.get("sourceReference", int, 0)
    if source := context.positions.referenced(number):
        return {"content": source.text}
    return {"content": source_at(context.debugger.build, context.positions.path(arguments)).text}


@handles("icon/edited")
def _edited(context: RequestContext, arguments: Arguments) -> None:
    path, tracker = context.positions.path(arguments), context.positions.tracker
    tracker.set_unsaved(path, arguments.get("text", str))
    # Looking at the difference tells the user of it. The file may be no part of the program.
    with suppress(DebuggerError):
        tracker.of(source_at(context.debugger.build, path))
