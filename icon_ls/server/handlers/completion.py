"""Completion and signature help."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from lsprotocol import types

from icon_ls.features import auto_import, completion, signatures
from icon_ls.hover.help import describe_global, describe_keyword
from icon_ls.server.edits import text_edit
from icon_ls.server.inference import briefly
from icon_ls.server.session import LspSession, handles
from icon_ls.text.labels import parameter_labels

_KINDS = {
    "variable": types.CompletionItemKind.Variable,
    "function": types.CompletionItemKind.Function,
    "record": types.CompletionItemKind.Constructor,
    "field": types.CompletionItemKind.Field,
    "constant": types.CompletionItemKind.Value,
    "word": types.CompletionItemKind.Keyword,
    "module": types.CompletionItemKind.Module,
    "file": types.CompletionItemKind.File,
    "snippet": types.CompletionItemKind.Snippet,
}
_ITEM = "textDocument.completion.completionItem"
_SIGNATURE = "textDocument.signatureHelp.signatureInformation"
_TRIGGERED = {"&": "constant", ".": "field", "$": "word", '"': "file"}
"""For each trigger character, the kind of completion that it starts.

The character is also an operator or a quote, and no list is shown when it is used as one.
"""


@handles(
    types.TEXT_DOCUMENT_COMPLETION,
    types.CompletionOptions(list(_TRIGGERED), resolve_provider=True),
)
def complete(session: LspSession, params: types.CompletionParams) -> types.CompletionList:
    uri = params.text_document.uri
    snapshot, offset = session.cursor(params.text_document, params.position)
    found = completion.complete(session.files, snapshot, offset)
    trigger = params.context and params.context.trigger_character
    if trigger and any(each.kind != _TRIGGERED.get(trigger) for each in found.items):
        return types.CompletionList(False, [])
    if found.items and found.items[0].kind == "field":
        narrow = partial(completion.own_fields, session.files, snapshot, found)
        # If the wait is cut short, the client is told to ask again at the next character.
        found = briefly(session, snapshot, narrow) or found._replace(partial=True)
    place = session.range(found.span)
    link_span, after_link = auto_import.link_place(snapshot.module)
    has_snippets = session.client.has(f"{_ITEM}.snippetSupport")
    has_label_details = session.client.has(f"{_ITEM}.labelDetailsSupport")
    indenting = types.InsertTextMode.AdjustIndentation
    can_indent = session.client.lists(f"{_ITEM}.insertTextModeSupport.valueSet", indenting)
    items = []
    for rank, each in enumerate(found.items):
        item = types.CompletionItem(
            each.label,
            kind=_KINDS[each.kind],
            detail=each.detail or None,
            sort_text=f"{rank:05}",
            # Neovim does not filter an item that has an edit but no text to filter by.
            filter_text=each.label,
            text_edit=types.TextEdit(place, each.text or each.label),
            data=uri if each.documented else None,
        )
        if each.module:
            link = f"link {auto_import.spelling(each.module.stem)}"
            item.additional_text_edits = [text_edit(session, link_span, link + after_link)]
            item.detail, item.data = f"{each.detail}, adds {link}", each.module.as_uri()
            if has_label_details:
                item.label_details = types.CompletionItemLabelDetails(description=link)
        if each.kind == "snippet":
            item.insert_text_format = types.InsertTextFormat.Snippet
            item.insert_text_mode = indenting if can_indent else None
        if has_snippets or each.kind != "snippet":
            items.append(item)
    return types.CompletionList(found.partial, items)


@handles(types.COMPLETION_ITEM_RESOLVE)
def resolve(session: LspSession, item: types.CompletionItem) -> types.CompletionItem:
    """Add an item's documentation. `item.data` is the URI of a file in which to look it up."""
    if isinstance(item.data, str):
        if item.label.startswith("&"):
            markdown = describe_keyword(item.label[1:])
        else:
            markdown = describe_global(session.snapshot(item.data).analysis, item.label)
        if markdown:
            item.documentation = session.documentation(markdown, f"{_ITEM}.documentationFormat")
    return item


@handles(types.TEXT_DOCUMENT_SIGNATURE_HELP, types.SignatureHelpOptions(["(", ","], [")"]))
def signature_help(
    session: LspSession, params: types.SignatureHelpParams
) -> types.SignatureHelp | None:
    snapshot, offset = session.cursor(params.text_document, params.position)
    call = signatures.open_call(snapshot.program, snapshot.module, offset)
    if call is None:
        return None
    labels = parameter_labels(call.callee)
    signature = types.SignatureInformation(f"{call.name}({', '.join(labels)})")
    # For an argument past the last parameter, a client would highlight the first.
    if call.parameter < len(labels):
        signature.parameters = list(_parameters(session, call.name, labels))
    # The help starts with the signature, which the editor shows already.
    markdown = (describe_global(snapshot.analysis, call.name) or "").partition("\n```\n\n")[2]
    if markdown:
        formats = f"{_SIGNATURE}.documentationFormat"
        signature.documentation = session.documentation(markdown, formats)
    return types.SignatureHelp([signature], 0, call.parameter)


def _parameters(
    session: LspSession, name: str, labels: list[str]
) -> Iterator[types.ParameterInformation]:
    has_offsets = session.client.has(f"{_SIGNATURE}.parameterInformation.labelOffsetSupport")
    start = len(name) + 1
    for label in labels:
        # LSP counts these offsets in UTF-16, and some clients in the encoding of positions.
        has_offsets &= label.isascii()
        yield types.ParameterInformation((start, start + len(label)) if has_offsets else label)
        start += len(label) + len(", ")
