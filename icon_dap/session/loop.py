"""Loads the program, and then alternates between running it and answering requests."""

from __future__ import annotations

import gc
import os
import traceback
from contextlib import suppress
from functools import partial
from pathlib import Path

from icon_dap.engine.checkpoints.channel import ChannelClosed
from icon_dap.engine.checkpoints.copies import TookOver
from icon_dap.engine.debugger import Debugger
from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.running.build import DebugBuild
from icon_dap.engine.running.recording import Recording
from icon_dap.protocol.configuration import CONFIGURATION, unverified
from icon_dap.protocol.connection import DapConnection
from icon_dap.protocol.launch import LaunchOptions, read_launch
from icon_dap.protocol.messages import Arguments, Message
from icon_dap.session import loading
from icon_dap.session.console import DebugConsole
from icon_dap.session.context import RequestContext
from icon_dap.session.handover import ActiveCopyLost, Handover
from icon_dap.session.host import EditorHost
from icon_dap.session.inbox import Inbox
from icon_dap.session.positions import ClientPositions
from icon_dap.session.progress import launching
from icon_dap.session.requests.execution import announce_stop
from icon_dap.session.requests.registry import load_handlers
from icon_dap.session.source_diffs import SourceTracker
from icon_runtime.command.build_cache import BuildCache
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.execution.loading import LoadedProgram
from icon_runtime.execution.running import conclude, run_main
from icon_runtime.machine.state import M

_HANDLERS = load_handlers()
_NO_DEBUGGING = "the program is running without debugging"


class DebugSession:
    """One launch of one program, from the `launch` request to the `terminated` event."""

    def __init__(self, connection: DapConnection) -> None:
        self.status: int | None = None
        self._connection = connection
        self._console = DebugConsole(connection)
        self._inbox = Inbox()
        self._debugger: Debugger | None = None
        self._handover: Handover | None = None
        self._launched = self._no_debug = self._in_terminal = False

    # Called on the reader thread

    def deliver(self, request: Message) -> None:
        """Queue a request for the worker, unless it must be answered while the worker is busy.

        The first request is always the adapter's `launch` or `restart`.
        """
        command, arguments = request["command"], request.get("arguments") or {}
        if not self._launched:
            self._launched, self._no_debug = True, arguments["launch"].get("noDebug") is True
            self._inbox.put(request)
        elif command == "cancel":
            for name in (arguments.get("requestId"), arguments.get("progressId")):
                if isinstance(name, int | str):
                    self._inbox.cancel(name)
            self._connection.respond(request)
        elif command == "terminate":
            # The adapter sends the response, once it has ended this process.
            self._console.flush()
            self._connection.event("terminated")
        elif self._no_debug:
            self._respond_without_debugger(request)
        else:
            self._inbox.put(request)
            if self._handover:
                self._handover.interrupt()

    def _respond_without_debugger(self, request: Message) -> None:
        if request["command"] == "threads":
            self._connection.respond(request, {"threads": [{"id": 1, "name": "&main"}]})
        elif request["command"] in CONFIGURATION:
            self._connection.respond(request, unverified(request, "failed", _NO_DEBUGGING))
        else:
            self._connection.respond_error(request, DebuggerError(_NO_DEBUGGING))

    def finish(self, status: int) -> None:
        """Report the program's exit. The worker thread calls this, or the main one on Ctrl-C."""
        self.status = status & 255
        self._console.flush()
        if self._in_terminal:
            with suppress(OSError):
                os.write(2, f"\n[The program ended with exit code {self.status}]\n".encode())
        self._connection.event("exited", exitCode=self.status)
        self._connection.event("terminated")

    # Called on the worker thread

    def serve(self) -> None:
        """Launch the program, and run it to its end."""
        request = self._inbox.take()
        try:
            self.finish(self._launch(request))
        except DebuggerError as error:
            self.status = 1
            is_reported = isinstance(error, loading.TranslationFailed)
            self._connection.respond_error(request, error, show_user=not is_reported)
            self._connection.event("terminated")
        except ActiveCopyLost:
            self._console.log("icon-dap: the program's process ended unexpectedly", "stderr")
            self.finish(1)
        except Exception as error:
            self._console.log(_report_internal_error(error), "stderr")
            self.finish(1)

    def _launch(self, request: Message) -> int:
        """Load the program, answer the launch request, and run. Returns the exit status."""
        details, console = request["arguments"], self._console
        launch = read_launch(Arguments(details["launch"]), details["here"])
        loading.set_environment(launch)
        console.share(details["spool"])
        tracker = SourceTracker(partial(console.log, category="important"))
        positions = ClientPositions(details["client"], tracker)
        has_progress = details["client"].get("supportsProgressReporting") is True
        event = self._connection.event if has_progress else None
        with launching(launch.program.name, event, console.log):
            launch = self._load(launch, Path(details["here"]), positions)
        gc.freeze()
        gc.enable()
        self._connection.respond(request)
        process = {"name": str(launch.program), "systemProcessId": os.getpid()}
        self._connection.event("process", **process, isLocalProcess=True, startMethod="launch")
        if not self._debugger:
            return conclude(run_main(launch.name, launch.args))
        context = RequestContext(
            self._debugger,
            self._connection,
            self._inbox,
            console,
            positions,
            details["client"],
            launch.by_expression,
        )
        return self._debug(context, launch.stop_on_entry)

    def _load(self, launch: LaunchOptions, here: Path, positions: ClientPositions) -> LaunchOptions:
        """Make the program ready to run. Returns the options, for the file that has `main`."""
        console, tracing = self._console, "TRACE" in os.environ
        cache = BuildCache("launch", launch.program, launch.program_name, launch.no_debug)
        spec = loading.find_program(launch, here, cache)
        launch = launch.starting_at(spec.entry)
        program = loading.load(launch, spec, cache, console, positions)
        host = EditorHost(launch, console, partial(self._connection.event, "icon/input"))
        self._in_terminal = launch.in_terminal
        if launch.no_debug:
            M.reset(host)
            loaded = LoadedProgram()
            for unit in cache.translate(program, CompileOptions(tracing=tracing)):
                loaded.load(unit)
        else:
            build = DebugBuild(program, launch.name, launch.args, tracing, cache.debug_code)
            cache.debug_code = build.so_far
            if "main" in build.linked:
                build.procedure("main")
            recording = Recording(host, launch.record_limit, host.input_may_block)
            self._debugger = Debugger(build, recording, console.log, launch.checkpoint_memory)
        if cache.has_changed(program):
            cache.save(program)
        return launch

    def _debug(self, context: RequestContext, stop_on_entry: bool) -> int:
        """Wait for `configurationDone`, then run the program and serve requests until it exits."""
        handover = self._handover = Handover(context)
        while not context.configured:
            self._handle(context, context.inbox.take())
        context.debugger.start(stop_on_entry)
        order = None
        while True:
            try:
                if order:
                    handover.take_over(order)
                status = self._serve_requests(context, handover)
            except TookOver as taken:
                order = taken.with_traceback(None)
                continue
            except BaseException as error:
                if not order:
                    raise
                status = 1
                if not isinstance(error, ChannelClosed):
                    with suppress(ChannelClosed):
                        context.console.log(_report_internal_error(error), "stderr")
            if order:
                handover.exit(status)
            return status

    def _serve_requests(self, context: RequestContext, handover: Handover) -> int:
        """The main loop of whichever process is active. Returns the exit status."""
        debugger, inbox = context.debugger, context.inbox
        announced = None
        while debugger.status is None:
            if (status := handover.move_if_due()) is not None:
                return status
            # The response to a pause must come before the `stopped` event.
            if debugger.stop and debugger.stops != announced and not inbox.has_pause():
                announced = debugger.stops
                announce_stop(context)
            elif debugger.stop or inbox:
                self._handle(context, inbox.take())
            else:
                debugger.advance(lambda: bool(inbox))
        return debugger.status

    def _handle(self, context: RequestContext, request: Message) -> None:
        """Call a request's handler, and send its result or its error as the response."""
        command, context.seq, context.after_response = request["command"], request["seq"], []
        try:
            # The adapter has already saved a configuration request, so it cannot be cancelled.
            if context.is_cancelled() and command not in CONFIGURATION:
                raise DebuggerError
            if command not in _HANDLERS:
                raise DebuggerError(f"icon-dap does not know the request `{command}`")
            body = _HANDLERS[command](context, Arguments(request.get("arguments")))
        except DebuggerError as error:
            why = DebuggerError("cancelled") if context.is_cancelled() else error
            context.connection.respond_error(request, why)
        except Exception as error:
            context.connection.respond_error(request, DebuggerError(_report_internal_error(error)))
        else:
            context.connection.respond(request, body)
            for action in context.after_response:
                action()


def _report_internal_error(error: BaseException) -> str:
    """Log an unexpected exception's traceback, and return a line about it for the user."""
    where = traceback.extract_tb(error.__traceback__, -1)[0]
    # The editor shows the adapter's standard error, which this process inherits, in its log.
    traceback.print_exception(error)
    place = f"{os.path.basename(where.filename)}:{where.lineno}"
    return f"internal error in icon-dap ({place}): {type(error).__name__}: {error}"
