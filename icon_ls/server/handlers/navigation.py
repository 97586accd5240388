"""Definitions, references, highlights, document links, symbols and the call hierarchy."""

from __future__ import annotations

from lsprotocol import types

from icon_ls.features import call_hierarchy, links, references, symbols
from icon_ls.server.inference import types_if_soon
from icon_ls.server.session import LspSession, handles
from icon_ls.text.as_written import own_procedures
from icon_ls.workspace.snapshots import FileSnapshot
from icon_ls.workspace.summaries import OutlineEntry, entry, outline
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

_KINDS = {
    "procedure": types.SymbolKind.Function,
    "record": types.SymbolKind.Struct,
    "field": types.SymbolKind.Field,
    "variable": types.SymbolKind.Variable,
    "macro": types.SymbolKind.Constant,
}
_HIGHLIGHTS = {
    "declaration": types.DocumentHighlightKind.Text,
    "write": types.DocumentHighlightKind.Write,
}


@handles(types.TEXT_DOCUMENT_DEFINITION)
def definition(session: LspSession, params: types.DefinitionParams) -> list[types.Location]:
    snapshot, offset = session.cursor(params.text_document, params.position)
    spans = references.definitions(session.files, snapshot, offset)
    return [session.location(span) for span in spans]


@handles(types.TEXT_DOCUMENT_REFERENCES)
def find_references(session: LspSession, params: types.ReferenceParams) -> list[types.Location]:
    snapshot, offset = session.cursor(params.text_document, params.position)
    return [
        session.location(each.span)
        for each in references.references(session.files, snapshot, offset)
        if params.context.include_declaration or each.role != "declaration"
    ]


@handles(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
def highlights(
    session: LspSession, params: types.DocumentHighlightParams
) -> list[types.DocumentHighlight]:
    snapshot, offset = session.cursor(params.text_document, params.position)
    return [
        types.DocumentHighlight(
            session.range(each.span), _HIGHLIGHTS.get(each.role, types.DocumentHighlightKind.Read)
        )
        for each in references.highlights(
            snapshot, offset, lambda: types_if_soon(session, snapshot)
        )
    ]


@handles(types.TEXT_DOCUMENT_DOCUMENT_LINK)
def file_links(session: LspSession, params: types.DocumentLinkParams) -> list[types.DocumentLink]:
    snapshot = session.snapshot(params.text_document.uri)
    found = links.file_links(snapshot.program, snapshot.source)
    return [
        types.DocumentLink(session.range(link.span), session.file_uri(link.path)) for link in found
    ]


@handles(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def document_symbols(
    session: LspSession, params: types.DocumentSymbolParams
) -> list[types.DocumentSymbol] | list[types.SymbolInformation]:
    entries = outline(session.snapshot(params.text_document.uri).module)
    capability = "textDocument.documentSymbol"

    def nested(each: OutlineEntry) -> types.DocumentSymbol:
        return types.DocumentSymbol(
            each.name,
            _kind(session, each, capability),
            session.range(each.span),
            session.range(each.name_span),
            each.detail or None,
            children=[nested(child) for child in each.children] or None,
        )

    if session.client.has(f"{capability}.hierarchicalDocumentSymbolSupport"):
        return [nested(each) for each in entries]
    return [
        types.SymbolInformation(
            location=session.location(each.span),
            name=each.name,
            kind=_kind(session, each, capability),
            container_name=None if each is outer else outer.name,
        )
        for outer in entries
        for each in (outer, *outer.children)
    ]


@handles(types.WORKSPACE_SYMBOL)
def workspace_symbols(
    session: LspSession, params: types.WorkspaceSymbolParams
) -> list[types.SymbolInformation]:
    return [
        types.SymbolInformation(
            location=session.location(each.name_span),
            name=each.name,
            kind=_kind(session, each, "workspace.symbol"),
            container_name=path.stem if (path := each.span.source.path) else None,
        )
        for each in symbols.search(session.files, params.query)
    ]


def _kind(session: LspSession, each: OutlineEntry, capability: str) -> types.SymbolKind:
    # The first version of LSP had no kind for a record.
    if each.kind == "record" and not session.client.has(f"{capability}.symbolKind.valueSet"):
        return types.SymbolKind.Class
    return _KINDS[each.kind]


@handles(types.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY)
def prepare_calls(
    session: LspSession, params: types.CallHierarchyPrepareParams
) -> list[types.CallHierarchyItem] | None:
    snapshot, offset = session.cursor(params.text_document, params.position)
    procedure = call_hierarchy.procedure_named_at(snapshot, offset)
    return [_item(session, procedure)] if procedure else None


@handles(types.CALL_HIERARCHY_INCOMING_CALLS)
def incoming_calls(
    session: LspSession, params: types.CallHierarchyIncomingCallsParams
) -> list[types.CallHierarchyIncomingCall]:
    snapshot, procedure = _procedure_of(session, params.item)
    found = call_hierarchy.incoming(session.files, snapshot, procedure) if procedure else {}
    return [
        types.CallHierarchyIncomingCall(_item(session, caller), _ranges(session, caller, spans))
        for caller, spans in found.items()
    ]


@handles(types.CALL_HIERARCHY_OUTGOING_CALLS)
def outgoing_calls(
    session: LspSession, params: types.CallHierarchyOutgoingCallsParams
) -> list[types.CallHierarchyOutgoingCall]:
    snapshot, procedure = _procedure_of(session, params.item)
    if procedure is None:
        return []
    return [
        types.CallHierarchyOutgoingCall(_item(session, callee), _ranges(session, procedure, spans))
        for callee, spans in call_hierarchy.outgoing(session.files, snapshot, procedure).items()
    ]


def _ranges(session: LspSession, caller: tree.Procedure, spans: list[Span]) -> list[types.Range]:
    return [session.range(span) for span in spans if span.source is caller.span.source]


def _item(session: LspSession, procedure: tree.Procedure) -> types.CallHierarchyItem:
    each = entry(procedure)
    return types.CallHierarchyItem(
        each.name,
        types.SymbolKind.Function,
        session.location(each.span).uri,
        session.range(each.span),
        session.range(each.name_span),
        detail=each.detail,
    )


def _procedure_of(
    session: LspSession, item: types.CallHierarchyItem
) -> tuple[FileSnapshot, tree.Procedure | None]:
    snapshot = session.snapshot(item.uri)
    named = (each for each in own_procedures(snapshot.module) if each.name.name == item.name)
    return snapshot, next(named, None)
