"""One client's state, and the conversions between its terms and ours."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

from lsprotocol import types
from pygls import exceptions, uris
from pygls.lsp.server import LanguageServer

from icon_ls.features.markdown import plain_text
from icon_ls.server.protocol import QueuedProtocol, offer
from icon_ls.workspace.documents import Document
from icon_ls.workspace.positions import Positions
from icon_ls.workspace.snapshots import Snapshot
from icon_ls.workspace.workspace import Workspace
from icon_runtime import __version__
from icon_runtime.syntax.files import UnreadableSource
from icon_runtime.syntax.source import Source, Span

_Handler = TypeVar("_Handler", bound=Callable[..., Any])
_HANDLERS: list[tuple[str, object, Callable[..., Any]]] = []
_KEPT_BY_US = (
    types.TEXT_DOCUMENT_DID_OPEN,
    types.TEXT_DOCUMENT_DID_CHANGE,
    types.TEXT_DOCUMENT_DID_CLOSE,
    types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS,
)
"""pygls would keep a second copy of every document and folder."""


def handles(method: str, options: object = None) -> Callable[[_Handler], _Handler]:
    """Register a function of a session and a message's parameters."""

    def register(handler: _Handler) -> _Handler:
        _HANDLERS.append((method, options, handler))
        return handler

    return register


def failed(message: str) -> exceptions.JsonRpcException:
    """The error for a valid request that cannot be carried out. Editors show its message."""
    return exceptions.JsonRpcException(message, types.LSPErrorCodes.RequestFailed.value)


def path_of(uri: str) -> Path | None:
    try:
        name = uris.to_fs_path(uri.replace("file://localhost/", "file:///", 1))
    except ValueError:
        return None
    return Path(name) if name and "\0" not in name and Path(name).is_absolute() else None


class Session(LanguageServer):
    protocol: QueuedProtocol

    def __init__(self) -> None:
        super().__init__("icon-ls", __version__, protocol_cls=QueuedProtocol)
        self.files = Workspace(self.protocol.checkpoint)
        self.positions = Positions()
        self.ready = False
        """Whether the client has said `initialized`."""
        for method in _KEPT_BY_US:
            del self.protocol.fm.builtin_features[method]
        for method, options, handler in _HANDLERS:
            self.feature(method, options)(self._bound(handler))

    def _bound(self, handler: Callable[..., Any]) -> Callable[[Any], Any]:
        def call(params: Any) -> Any:
            try:
                return handler(self, params)
            except exceptions.JsonRpcException:
                raise
            except UnreadableSource as error:
                raise failed(str(error)) from None
            except Exception as error:
                self.protocol.log_fault()
                raise exceptions.JsonRpcInternalError(f"a fault in icon-ls: {error!r}") from None

        return call

    def report_server_error(self, error: Exception, source: object) -> None:
        """Faults are logged where they are caught. None is worth a dialog."""

    def offers(self, capability: str) -> Any:
        """A capability of the client, named by its path in the specification, or None."""
        return offer(self.protocol.offered, capability)

    def warn(self, message: str) -> None:
        self.window_show_message(types.ShowMessageParams(types.MessageType.Warning, message))

    def snapshot(self, uri: str) -> Snapshot:
        """LSP lets a client ask about a file that it has not opened."""
        if document := self.files.documents.get(uri):
            return self.files.snapshot(document)
        if path := path_of(uri):
            return self.files.snapshot_of_file(path)
        raise failed(f"{uri} is not open")

    def cursor(
        self, document: types.TextDocumentIdentifier, position: types.Position
    ) -> tuple[Snapshot, int]:
        snapshot = self.snapshot(document.uri)
        return snapshot, self.offset(snapshot.source, position)

    def offset(self, source: Source, position: types.Position) -> int:
        return self.positions.offset(source, position.line, position.character)

    def span(self, source: Source, place: types.Range) -> Span:
        return source.span(self.offset(source, place.start), self.offset(source, place.end))

    def position(self, source: Source, offset: int) -> types.Position:
        return types.Position(*self.positions.position(source, offset))

    def range(self, span: Span) -> types.Range:
        source = span.source
        return types.Range(self.position(source, span.start), self.position(source, span.end))

    def uri(self, source: Source) -> str:
        document = self.files.document_of(source)
        if document or source.path is None:
            return document.uri if document else source.name
        return source.path.as_uri()

    def location(self, span: Span) -> types.Location:
        return types.Location(self.uri(span.source), self.range(span))

    def documentation(self, markdown: str, capability: str) -> types.MarkupContent | str:
        """`capability` lists the kinds of text that the client can show, the best first."""
        kinds = self.offers(capability)
        if not kinds:
            return plain_text(markdown)
        if kinds[0] == "markdown":
            return types.MarkupContent(types.MarkupKind.Markdown, markdown)
        return types.MarkupContent(types.MarkupKind.PlainText, plain_text(markdown))

    def text_edit(self, span: Span, text: str) -> types.TextEdit:
        document = self.files.document_of(span.source)
        if document is None:
            return types.TextEdit(self.range(span), text)
        span, text = _within(document, span, text)
        return types.TextEdit(self.range(span), text.replace("\n", document.newline))

    def workspace_edit(self, changes: Iterable[tuple[Span, str]]) -> types.WorkspaceEdit:
        edits: dict[Source, list[types.TextEdit]] = {}
        for span, text in changes:
            edits.setdefault(span.source, []).append(self.text_edit(span, text))
        if not self.offers("workspace.workspaceEdit.documentChanges"):
            return types.WorkspaceEdit({self.uri(source): each for source, each in edits.items()})
        return types.WorkspaceEdit(
            document_changes=[
                types.TextDocumentEdit(self._versioned(source), each)
                for source, each in edits.items()
            ]
        )

    def _versioned(self, source: Source) -> types.OptionalVersionedTextDocumentIdentifier:
        document = self.files.document_of(source)
        version = document.version if document else None
        return types.OptionalVersionedTextDocumentIdentifier(self.uri(source), version)


def _within(document: Document, span: Span, text: str) -> tuple[Span, str]:
    """The same edit, if the buffer lacks the last newline that its source is given."""
    end = len(span.source.text) - 1
    if document.ends_line or span.end <= end:
        return span, text
    return span.source.span(min(span.start, end), end), "\n" * (span.start > end) + text
