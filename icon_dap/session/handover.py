"""Moves the session between the original debuggee and the copies that going back makes active.

The original keeps the connection, the inbox, the console and the recording. While a copy is active,
the original's worker thread only answers that copy's calls of them. So no request is lost or
reordered when the session moves. See `engine.checkpoints`.
"""

from __future__ import annotations

import os
import threading
from contextlib import suppress
from functools import partial
from typing import Any

from icon_dap.engine.checkpoints.channel import Channel, ChannelClosed, Proxy
from icon_dap.engine.checkpoints.copies import TookOver
from icon_dap.engine.checkpoints.remote import RemoteRecording
from icon_dap.engine.debugger import Debugger
from icon_dap.session.context import RequestContext

_PER_PROCESS_FIELDS = ("debugger", "connection", "inbox", "console", "after_response")
"""The fields of `RequestContext` that belong to one process. The others move with the session."""


class ActiveCopyLost(Exception):
    """The copy that had the session has died."""


class _RemoteInbox(Proxy):
    """The original's inbox. It is asked whether it is empty only after a sign that it is not."""

    def __init__(self, channel: Channel) -> None:
        super().__init__(channel, "inbox")
        self.may_have_requests = True

    def __bool__(self) -> bool:
        if not self.may_have_requests:
            return False
        self.may_have_requests = False
        if has_requests := bool(self._channel.call("inbox", "__bool__")):
            self.may_have_requests = True
        return has_requests


def _relay_interrupts(signals: Channel, inbox: _RemoteInbox, debugger: Debugger) -> None:
    """Interrupt the program whenever the original asks. The copy exits when it is done."""
    with suppress(OSError):
        while signals.socket.recv(4096):
            inbox.may_have_requests = True
            debugger.interrupt()


class Handover:
    """One process's part in moving the session."""

    def __init__(self, context: RequestContext) -> None:
        self._context = context
        self._link: Channel | None = None
        """In a copy: the channel for calls of the original."""
        self._signals: Channel | None = None
        """In the original, while a copy is active: a byte sent on it interrupts that copy."""
        self._signals_lock = threading.Lock()

    def interrupt(self) -> None:
        """Make the active process attend to its inbox. Any thread of the original may call this."""
        with self._signals_lock:
            if self._signals:
                # If the socket is full, an interrupt is on its way already.
                with suppress(OSError):
                    self._signals.socket.send(b".")
        self._context.debugger.interrupt()

    def _pack(self) -> tuple[Any, list[Channel]]:
        fields = {
            name: value
            for name, value in vars(self._context).items()
            if name not in _PER_PROCESS_FIELDS
        }
        return self._context.debugger.pack(fields)

    def _unpack(self, state: Any, channels: list[Channel]) -> None:
        context = self._context
        vars(context).update(context.debugger.unpack(state, channels, context.console.log))
        context.positions.tracker.log = partial(context.console.log, category="important")

    # In the original

    def _serve_copies(self) -> int | None:
        """Serve copies until the program exits, with that status, or the session comes back."""
        context, debugger = self._context, self._context.debugger
        successor, recording = debugger.successor, debugger.run.timeline.recording
        assert successor
        ours, theirs = Channel.pair()
        services = recording.services() | {"connection": context.connection}
        services |= {"inbox": context.inbox, "console": context.console}
        debugger.note_return_point()
        state, channels = self._pack()
        recording.on_answer = self.interrupt
        try:
            successor.hand_over(state, [theirs, *channels])
            while True:
                match message := ours.receive():
                    case ("signals",):
                        self._set_signals(*ours.enclosed)
                    case "exit", status:
                        return int(status)
                    case "return", state:
                        self._unpack(state, ours.enclosed)
                        return None
                    case _:
                        ours.answer(message, services)
        except ChannelClosed:
            raise ActiveCopyLost from None
        finally:
            recording.on_answer = recording.wakeup.set
            self._set_signals(None)
            ours.close()

    def _set_signals(self, channel: Channel | None) -> None:
        with self._signals_lock:
            if self._signals:
                self._signals.close()
            if channel:
                channel.socket.setblocking(False)
            self._signals = channel

    # In a copy

    def take_over(self, order: TookOver) -> None:
        context, debugger = self._context, self._context.debugger
        link, *channels = order.channels
        self._link, inbox = link, _RemoteInbox(link)
        remote: dict[str, Any] = {name: Proxy(link, name) for name in ("connection", "console")}
        vars(context).update(remote, inbox=inbox)
        timeline = debugger.run.timeline
        debugger.run.use(RemoteRecording(timeline.recording, link, may_extend=True))
        ours, theirs = Channel.pair()
        link.send(("signals",), [theirs])
        threading.Thread(
            target=_relay_interrupts, args=(ours, inbox, debugger), daemon=True
        ).start()
        self._unpack(order.state, channels)

    def exit(self, status: int) -> None:
        """Have the original report the program's exit."""
        assert self._link
        with suppress(ChannelClosed):
            self._link.send(("exit", status))
        os._exit(0)

    # In either

    def move_if_due(self) -> int | None:
        """Give the session to the debugger's successor, or back to the original if it can go on.

        A copy that does so exits. The original returns the exit status, if a copy reported one.
        """
        debugger, link = self._context.debugger, self._link
        if not link:
            return self._serve_copies() if debugger.successor else None
        if successor := debugger.successor:
            state, channels = self._pack()
            successor.hand_over(state, [link, *channels])
        elif debugger.can_return:
            state, channels = self._pack()
            link.send(("return", state), channels)
        else:
            return None
        os._exit(0)
