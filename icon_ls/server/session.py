"""One client's state, and conversions between LSP's URIs and positions and our spans."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from lsprotocol import types
from pygls import exceptions
from pygls.lsp.server import LanguageServer

from icon_ls.features.rename import CannotRename
from icon_ls.server.protocol.capabilities import Capabilities
from icon_ls.server.protocol.converter import make_converter
from icon_ls.server.protocol.dispatch import QueuedProtocol
from icon_ls.server.protocol.uris import path_of
from icon_ls.text.markdown import plain_text
from icon_ls.workspace.positions import PositionEncoding
from icon_ls.workspace.snapshots import FileSnapshot
from icon_ls.workspace.workspace import Workspace
from icon_runtime import __version__
from icon_runtime.program.loader import real_path
from icon_runtime.syntax.files import UnreadableSource
from icon_runtime.syntax.source import Source, Span
from icon_runtime.ucode import DecompiledSource

_Handler = TypeVar("_Handler", bound=Callable[..., Any])
_HANDLERS: list[tuple[str, object, Callable[..., Any]]] = []


def handles(method: str, options: object = None) -> Callable[[_Handler], _Handler]:
    """Register `handler(session, params)` for an LSP method, with its capability options."""

    def register(handler: _Handler) -> _Handler:
        _HANDLERS.append((method, options, handler))
        return handler

    return register


def _failed(message: str) -> exceptions.JsonRpcException:
    """The error for a valid request that cannot be carried out. Editors show its message."""
    return exceptions.JsonRpcException(message, types.LSPErrorCodes.RequestFailed.value)


class LspSession(LanguageServer):
    """The state of one connection, which is passed to every handler."""

    protocol: QueuedProtocol

    def __init__(self) -> None:
        super().__init__(
            "icon-ls", __version__, protocol_cls=QueuedProtocol, converter_factory=make_converter
        )
        self.files = Workspace(self.protocol.checkpoint, self.protocol.log_fault)
        """The workspace. pygls has its own `workspace` attribute, which is not used."""
        self.positions = PositionEncoding()
        self.settings: object = None
        """The editor's settings as JSON, as last received."""
        self.publish_pending: Callable[[], None] = lambda: None
        """Publishes the diagnostics that are due, ahead of a wait. `BackgroundWork` sets it."""
        for method, options, handler in _HANDLERS:
            self.feature(method, options)(self._wrap_handler(handler))

    def _wrap_handler(self, handler: Callable[..., Any]) -> Callable[[Any], Any]:
        """Bind a handler to this session, and turn its exceptions into JSON-RPC errors."""

        def call(params: Any) -> Any:
            try:
                return handler(self, params)
            except exceptions.JsonRpcException:
                raise
            except (CannotRename, UnreadableSource) as error:
                raise _failed(str(error)) from None
            except Exception as error:
                self.protocol.log_fault()
                raise exceptions.JsonRpcInternalError(f"a fault in icon-ls: {error!r}") from None

        return call

    def report_server_error(self, error: Exception, source: object) -> None:
        """Suppress pygls's error dialog. Exceptions are logged where they are caught."""

    @property
    def client(self) -> Capabilities:
        return self.protocol.client

    def warn(self, message: str) -> None:
        # VS Code makes a link, which may run a command, of any `[text](target)` in a message.
        plain = message.replace("](", "]\u200b(")
        self.window_show_message(types.ShowMessageParams(types.MessageType.Warning, plain))

    def snapshot(self, uri: str) -> FileSnapshot:
        """The current snapshot of a file. LSP allows requests about files that are not open."""
        if document := self.files.documents.get(uri):
            return self.files.snapshot(document)
        if path := path_of(uri):
            return self.files.snapshot_of_file(
                path.with_suffix(".u2") if path.suffix == ".u1" else path
            )
        raise _failed(f"{uri} is not open")

    def cursor(
        self, document: types.TextDocumentIdentifier, position: types.Position
    ) -> tuple[FileSnapshot, int]:
        """The snapshot of a document, and the offset of a position in it."""
        snapshot = self.snapshot(document.uri)
        return snapshot, self.offset(snapshot.source, position)

    def offset(self, source: Source, position: types.Position) -> int:
        return self._clamp(source, self.positions.offset(source, position.line, position.character))

    def span(self, source: Source, place: types.Range) -> Span:
        return source.span(self.offset(source, place.start), self.offset(source, place.end))

    def position(self, source: Source, offset: int) -> types.Position:
        return types.Position(*self.positions.position(source, self._clamp(source, offset)))

    def _clamp(self, source: Source, offset: int) -> int:
        """Clamp an offset to the client's text, which may lack a `Source`'s final newline."""
        is_past = offset == len(source.text) and not self.files.line_ends(source).last
        return offset - 1 if is_past else offset

    def range(self, span: Span) -> types.Range:
        source = span.source
        if isinstance(source, DecompiledSource):
            # The editor cannot open decompiled text, so point to the declaration in the ucode.
            start = types.Position(source.stored_at(span.start)[1] - 1, 0)
            return types.Range(start, start)
        return types.Range(self.position(source, span.start), self.position(source, span.end))

    def uri(self, source: Source) -> str:
        document = self.files.document_of(source)
        if document or source.path is None:
            return document.uri if document else source.name
        return source.path.as_uri()

    def file_uri(self, path: Path) -> str:
        """A file's URI. An open file keeps the client's spelling, so it is not opened twice."""
        source = self.files.loader.overlay.get(real_path(path))
        return self.uri(source) if source else path.as_uri()

    def location(self, span: Span) -> types.Location:
        source = span.source
        if isinstance(source, DecompiledSource):
            return types.Location(source.stored_at(span.start)[0].as_uri(), self.range(span))
        return types.Location(self.uri(source), self.range(span))

    def documentation(self, markdown: str, capability: str) -> types.MarkupContent | str:
        """Markdown in the client's preferred format. `capability` is the path of its formats."""
        kind = self.client.first(capability, list(types.MarkupKind))
        if kind is None:
            return plain_text(markdown)
        if kind is types.MarkupKind.Markdown:
            return types.MarkupContent(types.MarkupKind.Markdown, markdown)
        return types.MarkupContent(types.MarkupKind.PlainText, plain_text(markdown))
