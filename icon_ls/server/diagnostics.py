"""Converts diagnostics to LSP, and publishes them for the open documents."""

from __future__ import annotations

from typing import NamedTuple

from lsprotocol import types

from icon_ls.features.links import link_leading_to
from icon_ls.rules import Diagnostic
from icon_ls.server.explanations import explanation_uri
from icon_ls.server.protocol.dispatch import Interrupted
from icon_ls.server.protocol.extensions import PROGRAMS_CHANGED
from icon_ls.server.session import LspSession
from icon_ls.workspace.documents import Document
from icon_ls.workspace.snapshots import FileSnapshot
from icon_runtime.program.model import Program
from icon_runtime.program.origins import Origins
from icon_runtime.project.specs import ProgramSpec

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "info": types.DiagnosticSeverity.Information,
    "hint": types.DiagnosticSeverity.Hint,
}
_REFRESHES = {
    "workspace.semanticTokens.refreshSupport": types.WORKSPACE_SEMANTIC_TOKENS_REFRESH,
    "workspace.inlayHint.refreshSupport": types.WORKSPACE_INLAY_HINT_REFRESH,
    "workspace.codeLens.refreshSupport": types.WORKSPACE_CODE_LENS_REFRESH,
}
_MOST_SHOWN = 1000


class _Published(NamedTuple):
    """The inputs of a document's last diagnostics. Nothing is sent while these are unchanged."""

    snapshot: FileSnapshot
    others: tuple[Program, ...]
    version: int
    has_types: bool


class DiagnosticPublisher:
    """Keeps a queue of the documents to check, and checks one at each call of `work`."""

    def __init__(self, session: LspSession) -> None:
        self._session = session
        self._pending: list[str] = []
        self._published: dict[str, _Published] = {}
        self._sent: dict[str, list[Diagnostic]] = {}
        self._announced: dict[str, list[ProgramSpec]] = {}
        self._complaints: set[str] = set()
        self._displays_are_stale = False

    @property
    def has_work(self) -> bool:
        return bool(self._pending)

    def schedule_all(self) -> None:
        """Queue every document: closed ones to clear first, then the most recently changed."""
        documents = self._session.files.documents
        self._pending = [*documents, *(uri for uri in self._published if uri not in documents)]

    def work(self) -> None:
        session, uri = self._session, self._pending.pop()
        if document := session.files.documents.get(uri):
            try:
                self._publish(document)
            except Interrupted:
                self._pending.append(uri)
                raise
        else:
            del self._published[uri]
            self._sent.pop(uri, None)
            self._announced.pop(uri, None)
            session.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))
        if self._displays_are_stale and not self._pending:
            self._displays_are_stale = False
            for capability, method in _REFRESHES.items():
                if session.client.has(capability):
                    session.protocol.send_request(method)

    def _publish(self, document: Document) -> None:
        session, last = self._session, self._published.get(document.uri)
        snapshot = session.files.snapshot(document)
        if session.client.has("experimental.iconPrograms") and (
            self._announced.get(document.uri) != snapshot.specs
        ):
            self._announced[document.uri] = snapshot.specs
            session.protocol.notify(PROGRAMS_CHANGED, {"uri": document.uri})
        inferred = session.files.known_types(snapshot)
        now = _Published(snapshot, snapshot.load_others(), document.version, inferred is not None)
        if now == last:
            return
        # An editor requests tokens, hints and lenses again only after an edit to the document. If
        # another file changed, the server must ask it to refresh them.
        only_types_are_new = last is not None and last[:3] == now[:3]
        self._displays_are_stale |= (
            bool(last and last.version == now.version) and not only_types_are_new
        )
        try:
            found = now.snapshot.diagnostics(session.files.checkpoint, inferred)
        except Interrupted:
            raise
        except Exception:
            # Fall back to syntax and link errors, rather than leave stale diagnostics.
            session.protocol.log_fault()
            problems = now.snapshot.program.problems
            found = [Diagnostic(each.span, "error", each.code, each.message) for each in problems]
        self._published[document.uri] = now
        if only_types_are_new and found == self._sent.get(document.uri):
            return
        self._sent[document.uri] = found
        for complaint in now.snapshot.settings.problems:
            if complaint not in self._complaints:
                self._complaints.add(complaint)
                session.warn(complaint)
        if len(found) > _MOST_SHOWN:
            found = sorted(found, key=lambda each: _SEVERITIES[each.severity])[:_MOST_SHOWN]
        shown = [convert(session, now.snapshot, each) for each in found]
        session.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(document.uri, shown, document.version)
        )


def convert(session: LspSession, snapshot: FileSnapshot, found: Diagnostic) -> types.Diagnostic:
    """Convert a diagnostic. One in another file is shown at the `link` that leads there."""
    span, message, related = found.span, found.message, []
    if span.source is not snapshot.source:
        related.append((span, message))
        message = f"in {span.source.name}, line {span.line}: {message}"
        is_here = found.other and found.other.source is snapshot.source
        span = (
            found.other
            if found.other and is_here
            else link_leading_to(snapshot.program, snapshot.source, span.source)
        )
    elif found.other:
        related.append((found.other, "the other declaration"))
    elif (original := Origins().of(span)) is not span:
        related.append((original, "this line is generated from here"))
    can_relate = session.client.has("textDocument.publishDiagnostics.relatedInformation")
    links = [types.DiagnosticRelatedInformation(session.location(s), text) for s, text in related]
    fades = found.unnecessary and session.client.has("textDocument.publishDiagnostics.tagSupport")
    can_link = session.client.has("textDocument.publishDiagnostics.codeDescriptionSupport")
    page = explanation_uri(found.code) if can_link else None
    return types.Diagnostic(
        session.range(span),
        message,
        _SEVERITIES[found.severity],
        found.code,
        code_description=types.CodeDescription(page) if page else None,
        source="icon",
        tags=[types.DiagnosticTag.Unnecessary] if fades else None,
        related_information=links if can_relate and links else None,
    )
