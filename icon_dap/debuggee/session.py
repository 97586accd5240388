"""Loads the program, and then takes turns between running it and answering requests."""

from __future__ import annotations

import gc
import io
import os
import traceback
from queue import SimpleQueue
from typing import IO, cast

from icon_dap.debuggee import evaluating, looking, moving, stopping
from icon_dap.debuggee.console import Console, ConsoleStream
from icon_dap.debuggee.context import HANDLERS, Context
from icon_dap.debuggee.positions import Positions
from icon_dap.debugger import Refusal
from icon_dap.debugger.build import Build
from icon_dap.debugger.debugger import Debugger
from icon_dap.debugger.record import Record
from icon_dap.launch import Launch, read_launch
from icon_dap.wire import Arguments, Connection, Message
from icon_runtime.compiler.output import Options
from icon_runtime.execution import conclude, run_main
from icon_runtime.loading import Image
from icon_runtime.machine.host import SystemHost
from icon_runtime.machine.state import M
from icon_runtime.program.loader import SearchPath, UnreadableSource, load_source
from icon_runtime.program.model import Program
from icon_runtime.syntax import files
from icon_runtime.translation import faults, translate

_FAMILIES = (evaluating, looking, moving, stopping)
"""Importing these registers the handlers."""
_UNDEBUGGED = "the program is running without debugging"


class Session:
    def __init__(self, connection: Connection) -> None:
        self.status: int | None = None
        self._connection = connection
        self._console = Console(connection)
        self._requests: SimpleQueue[Message] = SimpleQueue()
        self._cancelled: set[int | str] = set()
        self._debugger: Debugger | None = None
        self._launched = self._plain = False
        self._told = False
        """Whether the console has the reason why the launch failed."""

    # On the thread that reads

    def deliver(self, request: Message) -> None:
        command, arguments = request["command"], request.get("arguments") or {}
        if not self._launched:
            self._launched, self._plain = True, arguments["launch"].get("noDebug") is True
        elif command == "cancel":
            names = (arguments.get("requestId"), arguments.get("progressId"))
            self._cancelled.update(each for each in names if isinstance(each, int | str))
            self._connection.answer(request)
            return
        elif self._plain:
            self._answer_plainly(request)
            return
        elif command == "pause":
            self._cancelled.add(moving.PAUSE)
        self._requests.put(request)
        if self._debugger:
            self._debugger.hurry()

    def _answer_plainly(self, request: Message) -> None:
        command, given = request["command"], (request.get("arguments") or {}).get("breakpoints")
        if command == "threads":
            self._connection.answer(request, {"threads": [{"id": 1, "name": "&main"}]})
        elif command.endswith("Breakpoints") and isinstance(given, list):
            unset = [{"verified": False, "message": _UNDEBUGGED} for _ in given]
            self._connection.answer(request, {"breakpoints": unset})
        elif command.endswith("Breakpoints") or command == "configurationDone":
            self._connection.answer(request)
        else:
            self._connection.refuse(request, _UNDEBUGGED)

    def finish(self, status: int) -> None:
        self.status = status & 255
        self._console.flush(last=True)
        self._connection.event("exited", exitCode=self.status)
        self._connection.event("terminated")

    # On the thread that works

    def serve(self) -> None:
        request = self._requests.get()
        try:
            self.finish(self._launch(request))
        except Refusal as refusal:
            self.status = 1
            self._connection.refuse(request, str(refusal), loudly=not self._told)
            self._connection.event("terminated")
        except Exception as error:
            self._console.say(_internal(error), "stderr")
            self.finish(1)

    def _launch(self, request: Message) -> int:
        details = request["arguments"]
        launch = read_launch(Arguments(details["launch"]), details["here"])
        positions, env = Positions(details["client"]), launch.environment(os.environ)
        program, world = self._load(launch, env, positions), self._world(launch, env)
        if launch.no_debug:
            M.reset(world)
            Image().load(translate(program, Options(tracing="TRACE" in env)))
        else:
            build = Build(program, launch.name, launch.args, "TRACE" in env)
            record = Record(world, launch.record_limit, launch.in_terminal and not launch.stdin)
            self._debugger = Debugger(build, record, self._console.say)
        gc.freeze()
        gc.enable()
        self._connection.answer(request)
        process = {"name": str(launch.program), "systemProcessId": os.getpid()}
        self._connection.event("process", **process, isLocalProcess=True, startMethod="launch")
        if not self._debugger:
            return conclude(run_main(launch.name, launch.args))
        parts = self._debugger, self._connection, self._console, positions, details["client"]
        return self._debug(Context(*parts, launch.by_expression, cancelled=self._cancelled), launch)

    def _load(self, launch: Launch, env: dict[str, str], positions: Positions) -> Program:
        try:
            source = files.read(launch.program, launch.name)
        except UnreadableSource as error:
            raise Refusal(str(error)) from None
        program = load_source(source, SearchPath.from_environment(env, launch.cwd, launch.ipath))
        problems = faults(program, strict=launch.strict)
        for problem in problems:
            where = {
                "source": positions.source(problem.span.source),
                **positions.start(problem.span),
            }
            self._console.say(str(problem), "stderr", **where)
        if problems:
            self._told = True
            more = f" (and {len(problems) - 1} more)" * (len(problems) > 1)
            raise Refusal(f"{problems[0]}{more}")
        return program

    def _world(self, launch: Launch, env: dict[str, str]) -> SystemHost:
        stdin: IO[bytes] | None = None if launch.in_terminal else io.BytesIO()
        if launch.stdin:
            try:
                stdin = open(launch.stdin, "rb")  # noqa: SIM115 - it is the program's to its end
            except OSError as error:
                raise Refusal(f"cannot read {launch.stdin} for `stdin`: {error.strerror}") from None
        stdout, stderr = (
            None if launch.in_terminal else cast(IO[bytes], ConsoleStream(self._console, name))
            for name in ("stdout", "stderr")
        )
        return SystemHost(stdin, stdout, stderr, cwd=launch.cwd, env=env)

    def _debug(self, context: Context, launch: Launch) -> int:
        debugger, requests = context.debugger, self._requests
        while (request := requests.get())["command"] != "configurationDone":
            self._handle(context, request)
        self._connection.answer(request)
        debugger.start(launch.stop_on_entry)
        announced = None
        while debugger.status is None:
            if debugger.stop and debugger.stops != announced:
                announced = debugger.stops
                moving.announce_stop(context)
            elif debugger.stop or not requests.empty():
                self._handle(context, requests.get())
            else:
                debugger.advance(lambda: not requests.empty())
        return debugger.status

    def _handle(self, context: Context, request: Message) -> None:
        context.seq, context.afterwards = request["seq"], []
        try:
            if context.unwanted():
                raise Refusal("cancelled")
            if request["command"] not in HANDLERS:
                raise Refusal(f"icon-dap does not know the request `{request['command']}`")
            body = HANDLERS[request["command"]](context, Arguments(request.get("arguments")))
        except Refusal as refusal:
            self._connection.refuse(request, "cancelled" if context.unwanted() else str(refusal))
        except Exception as error:
            self._connection.refuse(request, _internal(error))
        else:
            self._connection.answer(request, body)
            for action in context.afterwards:
                action()
        self._cancelled.discard(request["seq"])


def _internal(error: Exception) -> str:
    where = traceback.extract_tb(error.__traceback__, -1)[0]
    # The adapter's standard error is the editor's log.
    traceback.print_exception(error)
    place = f"{os.path.basename(where.filename)}:{where.lineno}"
    return f"internal error in icon-dap ({place}): {type(error).__name__}: {error}"
