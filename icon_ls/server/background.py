"""The work done between messages: diagnostics, then type inference, then indexing, then polling."""

from __future__ import annotations

from concurrent.futures import Future
from pathlib import Path
from time import monotonic

from lsprotocol import types

from icon_ls.server.diagnostics import DiagnosticPublisher
from icon_ls.server.inference import BackgroundInference
from icon_ls.server.protocol.dispatch import Interrupted
from icon_ls.server.session import LspSession

_DIAGNOSTICS_DELAY = 0.01
"""Seconds to wait after a change, since a request often follows a keystroke at once."""
_INFERENCE_DELAY = 0.1
_INDEXING_DELAY = 0.1
_POLL_INTERVAL = 2.0
"""Seconds between checks for changes on disk.

Not every client watches files, and none watches folders outside its workspace.
"""
_FEW_FILES = 20
"""No progress bar is shown for indexing this many files or fewer."""


class BackgroundWork:
    """The server's `IdleWorker`. Each call of `work` handles one document or one file."""

    def __init__(self, session: LspSession) -> None:
        self._session = session
        self._publisher = DiagnosticPublisher(session)
        self._inference = BackgroundInference(session, self._types_arrived)
        session.publish_pending = self._publish_pending
        self._revision = 0
        self._changed_at = self._polled_at = monotonic()
        self._index_revision = -1
        self._unindexed: list[Path] = []
        self._progress: _Progress | None = None

    def wait(self) -> float:
        files, now = self._session.files, monotonic()
        if self._revision != files.revision:
            self._revision, self._changed_at = files.revision, now
            self._schedule_all()
        if self._publisher.has_work:
            due = self._changed_at + _DIAGNOSTICS_DELAY
        elif self._inference.has_work:
            due = self._changed_at + _INFERENCE_DELAY
        elif self._index_revision != files.index_revision or self._unindexed:
            due = self._changed_at + _INDEXING_DELAY
        else:
            due = self._polled_at + _POLL_INTERVAL
        return max(due - now, 0)

    def work(self) -> None:
        files = self._session.files
        if self._publisher.has_work:
            self._publisher.work()
        elif self._inference.has_work:
            self._inference.work()
        elif self._index_revision != files.index_revision or self._unindexed:
            self._index()
        else:
            self._polled_at = monotonic()
            self._schedule_all()
            files.evict_unused()

    def _schedule_all(self) -> None:
        self._publisher.schedule_all()
        self._inference.schedule_all()

    def _publish_pending(self) -> None:
        while self._publisher.has_work:
            self._publisher.work()

    def _types_arrived(self) -> None:
        """Bring up to date all that depends on types, once an open program has new ones."""
        session = self._session
        self._publisher.schedule_all()
        if session.files.options.type_hints and session.client.has(
            "workspace.inlayHint.refreshSupport"
        ):
            session.protocol.send_request(types.WORKSPACE_INLAY_HINT_REFRESH)

    def _index(self) -> None:
        session, files = self._session, self._session.files
        if self._index_revision != files.index_revision:
            # Advance the revision first, so that an exception is not retried for ever.
            known, self._index_revision = self._index_revision, files.index_revision
            try:
                self._unindexed = files.paths_to_index()[::-1]
            except Interrupted:
                self._index_revision = known
                raise
            if len(self._unindexed) > _FEW_FILES and session.client.has("window.workDoneProgress"):
                self._progress = self._progress or _Progress(
                    session, f"index-{self._index_revision}"
                )
        elif self._unindexed:
            files.summary(self._unindexed.pop())
        if self._progress:
            self._progress.report(len(self._unindexed))
            if not self._unindexed:
                self._progress = None


class _Progress:
    """The progress bar for indexing. Reports start once the client has accepted the token."""

    def __init__(self, session: LspSession, token: str) -> None:
        self._bar, self._token = session.work_done_progress, token
        self._done = self._percentage = 0
        self._begun = self._ended = False
        answer = session.window_work_done_progress_create(types.WorkDoneProgressCreateParams(token))
        answer.add_done_callback(self._begin)

    def _begin(self, answer: Future[None]) -> None:
        if not (self._ended or answer.exception()):
            self._begun = True
            title = "Indexing Icon files"
            self._bar.begin(self._token, types.WorkDoneProgressBegin(title, percentage=0))

    def report(self, left: int) -> None:
        self._done += 1
        self._ended = not left
        percentage = 100 * self._done // (self._done + left)
        if self._begun and self._ended:
            self._bar.end(self._token, types.WorkDoneProgressEnd())
        elif self._begun and percentage >= self._percentage + 5:
            self._percentage = percentage
            report = types.WorkDoneProgressReport(message=f"{left} left", percentage=percentage)
            self._bar.report(self._token, report)
