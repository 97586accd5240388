"""One copy of the debuggee: the handle that its owner has, and the loop that the copy runs."""

from __future__ import annotations

import os
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NoReturn, TypeVar

from icon_dap.engine.checkpoints import forking
from icon_dap.engine.checkpoints.channel import Channel, ChannelClosed
from icon_dap.engine.checkpoints.pickling import Packer
from icon_dap.engine.checkpoints.remote import RemoteRecording
from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.running.recording import ReplayDiverged
from icon_dap.engine.running.replayer import Replayer, Task
from icon_dap.engine.running.run import Run, Timeline

_REPORT_SECONDS = 0.05
_T = TypeVar("_T")


class TookOver(BaseException):
    """Is raised in a worker that is now the active process, out of the call that forked it."""

    def __init__(self, state: Any, channels: list[Channel]) -> None:
        self.state = state
        self.channels = channels


class Copy:
    """A handle on a sleeping copy. Any method may raise `ChannelClosed`."""

    def __init__(self, channel: Channel, pid: int, procedures: frozenset[str]) -> None:
        self.channel = channel
        self.pid = pid
        self.procedures = procedures
        """The procedures whose code the copy has."""

    def __getstate__(self) -> dict[str, object]:
        """The channel has to be sent beside the pickle."""
        return {"pid": self.pid, "procedures": self.procedures}

    def clone(self, packer: Packer) -> Copy:
        """Have the copy fork, once it has all the code that this process has compiled."""
        code = packer.code_beyond(self.procedures)
        self.procedures = self.procedures.union(code)
        ours, theirs = Channel.pair()
        try:
            self.channel.send(("clone", code), [theirs])
            return Copy(ours, ours.receive(), self.procedures)
        except ChannelClosed:
            ours.close()
            raise

    def perform(
        self, task: Task[_T], timeline: Timeline, packer: Packer, progress: Callable[[int], None]
    ) -> _T:
        """Have the copy run a task. If that fails, or `progress` raises an error, the copy ends."""
        channel, reached = self.channel, 0
        try:
            channel.send(("perform", packer.pack((task, timeline))))
            while True:
                if not channel.has_message(_REPORT_SECONDS):
                    progress(reached)
                    continue
                match message := channel.receive():
                    case "progress", reached:
                        progress(reached)
                    case "done", data:
                        result: _T = packer.unpack(data)
                        return result
                    case "failed", error:
                        raise error
                    case _:
                        channel.answer(message, timeline.recording.services())
        except BaseException as error:
            if not isinstance(error, ChannelClosed):
                forking.kill(self.pid)
            self.close()
            raise

    def hand_over(self, state: object, channels: Sequence[Channel]) -> None:
        """Make the copy raise `TookOver`."""
        self.channel.send(("take over", state), channels)
        self.close()

    def close(self) -> None:
        """End the copy, which exits when its channel closes."""
        self.channel.close()


def fork_copy(run: Run, packer: Packer, lifeline: int) -> Copy:
    """Fork a copy of a run that is at a tick. In the copy, this raises `TookOver` or never ends.

    `lifeline` is a pipe that closes when the original has gone.
    """
    ours, theirs = Channel.pair()
    try:
        pid = forking.fork([theirs.socket.fileno(), lifeline])
    except OSError:
        ours.close()
        theirs.close()
        raise
    if not pid:
        ours.close()
        _CopyServer(run, packer, theirs, lifeline).serve()
    theirs.close()
    return Copy(ours, pid, frozenset(run.build.compiled))


class _CopyServer:
    """The copy's own side, which waits for its owner's orders."""

    def __init__(self, run: Run, packer: Packer, channel: Channel, lifeline: int) -> None:
        self._run = run
        self._packer = packer
        self._channel = channel
        self._lifeline = lifeline
        self._reported_at = 0.0

    def serve(self) -> NoReturn:
        try:
            while True:
                match self._channel.receive():
                    case "clone", code:
                        self._clone(code, *self._channel.enclosed)
                    case "perform", data:
                        self._perform(data)
                    case "take over", state:
                        self._channel.close()
                        raise TookOver(state, self._channel.enclosed)
        except TookOver:
            raise
        except ChannelClosed:
            os._exit(0)
        except BaseException:
            traceback.print_exc()
            os._exit(1)

    def _clone(self, code: Mapping[str, bytes], channel: Channel) -> None:
        """If the fork fails, the owner finds the new channel closed."""
        self._packer.add_code(code)
        with suppress(OSError):
            if not forking.fork([channel.socket.fileno(), self._lifeline]):
                self._channel, channel = channel, self._channel
                self._channel.send(os.getpid())
        channel.close()

    def _perform(self, data: bytes) -> None:
        run, channel = self._run, self._channel
        forking.exit_when_closed(self._lifeline)
        task, timeline = self._packer.unpack(data)
        recording = RemoteRecording(run.timeline.recording, channel, may_extend=False)
        run.join(timeline, recording)
        self._reported_at = time.monotonic()
        try:
            result = self._packer.pack(task(Replayer(run, self._report)))
        except (DebuggerError, ReplayDiverged) as error:
            channel.send(("failed", error))
        except ChannelClosed:
            raise
        except Exception as error:
            traceback.print_exc()
            channel.send(("failed", RuntimeError(f"in a checkpoint: {error!r}")))
        else:
            channel.send(("done", result))

    def _report(self, reached: int) -> None:
        if (now := time.monotonic()) > self._reported_at + _REPORT_SECONDS:
            self._reported_at = now
            self._channel.send(("progress", reached))
