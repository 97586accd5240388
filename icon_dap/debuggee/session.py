"""Loads the program, and then takes turns between running it and answering requests."""

from __future__ import annotations

import gc
import os
import traceback
from contextlib import suppress
from functools import partial
from pathlib import Path

from icon_dap.configuration import CONFIGURATION, unverified
from icon_dap.debuggee import evaluating, loading, looking, moving, stopping, variables, watching
from icon_dap.debuggee.console import Console
from icon_dap.debuggee.context import HANDLERS, Context
from icon_dap.debuggee.edits import Edits
from icon_dap.debuggee.host import EditorHost
from icon_dap.debuggee.inbox import Inbox
from icon_dap.debuggee.positions import Positions
from icon_dap.debugger import Refusal
from icon_dap.debugger.build import Build
from icon_dap.debugger.debugger import Debugger
from icon_dap.debugger.record import Record
from icon_dap.launch import read_launch
from icon_dap.wire import Arguments, Connection, Message
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.compiler.pipeline import translate
from icon_runtime.execution.loading import LoadedProgram
from icon_runtime.execution.running import conclude, run_main
from icon_runtime.machine.state import M

_FAMILIES = (evaluating, looking, moving, stopping, variables, watching)
"""Importing these registers the handlers."""
_UNDEBUGGED = "the program is running without debugging"


class Session:
    def __init__(self, connection: Connection) -> None:
        self.status: int | None = None
        self._connection = connection
        self._console = Console(connection)
        self._inbox = Inbox()
        self._debugger: Debugger | None = None
        self._launched = self._plain = self._in_terminal = False

    # On the thread that reads

    def deliver(self, request: Message) -> None:
        command, arguments = request["command"], request.get("arguments") or {}
        if not self._launched:
            self._launched, self._plain = True, arguments["launch"].get("noDebug") is True
            self._inbox.put(request)
        elif command == "cancel":
            for name in (arguments.get("requestId"), arguments.get("progressId")):
                if isinstance(name, int | str):
                    self._inbox.cancel(name)
            self._connection.answer(request)
        elif command == "terminate":
            # The adapter answers, when it has ended this process.
            self._console.flush()
            self._connection.event("terminated")
        elif self._plain:
            self._answer_plainly(request)
        else:
            self._inbox.put(request)
            if self._debugger:
                self._debugger.hurry()

    def _answer_plainly(self, request: Message) -> None:
        if request["command"] == "threads":
            self._connection.answer(request, {"threads": [{"id": 1, "name": "&main"}]})
        elif request["command"] in CONFIGURATION:
            self._connection.answer(request, unverified(request, "failed", _UNDEBUGGED))
        else:
            self._connection.refuse(request, Refusal(_UNDEBUGGED))

    def finish(self, status: int) -> None:
        self.status = status & 255
        self._console.flush()
        if self._in_terminal:
            with suppress(OSError):
                os.write(2, f"\n[The program ended with exit code {self.status}]\n".encode())
        self._connection.event("exited", exitCode=self.status)
        self._connection.event("terminated")

    # On the thread that works

    def serve(self) -> None:
        request = self._inbox.take()
        try:
            self.finish(self._launch(request))
        except Refusal as refusal:
            self.status = 1
            told = isinstance(refusal, loading.Faulty)
            self._connection.refuse(request, refusal, loudly=not told)
            self._connection.event("terminated")
        except Exception as error:
            self._console.say(_internal(error), "stderr")
            self.finish(1)

    def _launch(self, request: Message) -> int:
        details, console = request["arguments"], self._console
        launch = read_launch(Arguments(details["launch"]), details["here"])
        loading.set_environment(launch)
        console.share(details["spool"])
        edits = Edits(partial(console.say, category="important"))
        positions, tracing = Positions(details["client"], edits), "TRACE" in os.environ
        spec = loading.find_program(launch, Path(details["here"]))
        launch = launch.starting_at(spec.entry)
        program = loading.load(launch, spec, console, positions)
        world = EditorHost(launch, console, partial(self._connection.event, "icon/input"))
        self._in_terminal = launch.in_terminal
        if launch.no_debug:
            M.reset(world)
            LoadedProgram().load(translate(program, CompileOptions(tracing=tracing)))
        else:
            build = Build(program, launch.name, launch.args, tracing)
            record = Record(world, launch.record_limit, world.input_may_wait)
            self._debugger = Debugger(build, record, console.say)
        gc.freeze()
        gc.enable()
        self._connection.answer(request)
        process = {"name": str(launch.program), "systemProcessId": os.getpid()}
        self._connection.event("process", **process, isLocalProcess=True, startMethod="launch")
        if not self._debugger:
            return conclude(run_main(launch.name, launch.args))
        context = Context(
            self._debugger,
            self._connection,
            self._inbox,
            console,
            positions,
            details["client"],
            launch.by_expression,
        )
        return self._debug(context, launch.stop_on_entry)

    def _debug(self, context: Context, stop_on_entry: bool) -> int:
        debugger, inbox = context.debugger, self._inbox
        while not context.configured:
            self._handle(context, inbox.take())
        debugger.start(stop_on_entry)
        announced = None
        while debugger.status is None:
            # A pause is answered before the stop that it may have caused.
            if debugger.stop and debugger.stops != announced and not inbox.has_pause():
                announced = debugger.stops
                moving.announce_stop(context)
            elif debugger.stop or inbox:
                self._handle(context, inbox.take())
            else:
                debugger.advance(lambda: bool(inbox))
        return debugger.status

    def _handle(self, context: Context, request: Message) -> None:
        command, context.seq, context.afterwards = request["command"], request["seq"], []
        try:
            # The adapter has taken the configuration as given, so that is never cancelled.
            if context.unwanted() and command not in CONFIGURATION:
                raise Refusal
            if command not in HANDLERS:
                raise Refusal(f"icon-dap does not know the request `{command}`")
            body = HANDLERS[command](context, Arguments(request.get("arguments")))
        except Refusal as refusal:
            why = Refusal("cancelled") if context.unwanted() else refusal
            self._connection.refuse(request, why)
        except Exception as error:
            self._connection.refuse(request, Refusal(_internal(error)))
        else:
            self._connection.answer(request, body)
            for action in context.afterwards:
                action()


def _internal(error: Exception) -> str:
    where = traceback.extract_tb(error.__traceback__, -1)[0]
    # The adapter's standard error is the editor's log.
    traceback.print_exception(error)
    place = f"{os.path.basename(where.filename)}:{where.lineno}"
    return f"internal error in icon-dap ({place}): {type(error).__name__}: {error}"
