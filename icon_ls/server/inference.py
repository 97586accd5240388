"""When types are inferred: in the background, and for a short time on behalf of a request."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar
from weakref import WeakSet

from icon_ls.server.protocol.dispatch import Interrupted
from icon_ls.server.session import LspSession
from icon_ls.workspace.snapshots import FileSnapshot
from icon_runtime.analysis.inference import ProgramTypes

BRIEF_WAIT = 1.5
"""Seconds for which a request that has a local answer waits for a whole-program one."""

_T = TypeVar("_T")


class BackgroundInference:
    """Keeps a queue of the open documents, and infers one's program at each call of `work`."""

    def __init__(self, session: LspSession, on_types: Callable[[], None]) -> None:
        """`on_types` is called once for each new result, even if a request had it inferred."""
        self._session = session
        self._on_types = on_types
        self._pending: list[str] = []
        self._reported: WeakSet[ProgramTypes] = WeakSet()

    @property
    def has_work(self) -> bool:
        return bool(self._pending)

    def schedule_all(self) -> None:
        """Queue every document. The most recently changed is taken first."""
        self._pending = list(self._session.files.documents)

    def work(self) -> None:
        files, uri = self._session.files, self._pending.pop()
        try:
            document = files.documents.get(uri)
            inferred = files.types(files.snapshot(document)) if document else None
        except Interrupted:
            self._pending.append(uri)
            raise
        if inferred and inferred not in self._reported:
            self._reported.add(inferred)
            self._on_types()


def briefly(
    session: LspSession, snapshot: FileSnapshot, work: Callable[[], _T], seconds: float = BRIEF_WAIT
) -> _T | None:
    """Do work that may infer the snapshot's types. None if time runs out, or an edit arrives.

    Diagnostics that are due go out first, so that the wait does not delay them.
    """
    with suppress(Interrupted), session.protocol.time_limit(seconds):
        if session.files.awaits_types(snapshot):
            session.publish_pending()
        return work()
    session.protocol.checkpoint()
    return None


def types_if_soon(
    session: LspSession, snapshot: FileSnapshot, seconds: float = BRIEF_WAIT
) -> ProgramTypes | None:
    """The snapshot's types, if they are known or a brief wait is enough."""
    return briefly(session, snapshot, lambda: session.files.types(snapshot), seconds)
