"""Requests for what an editor shows in and around the text."""

from __future__ import annotations

from lsprotocol import types

from icon_ls.features import lenses, ranges
from icon_ls.hover import hover
from icon_ls.server.session import Session, handles


@handles(types.TEXT_DOCUMENT_HOVER)
def show_hover(session: Session, params: types.HoverParams) -> types.Hover | None:
    snapshot, offset = session.cursor(params.text_document, params.position)
    answer = hover(snapshot.analysis, snapshot.source, offset)
    if answer is None:
        return None
    contents = session.markup(answer.markdown, "textDocument.hover.contentFormat")
    is_here = answer.span.source is snapshot.source
    return types.Hover(contents, session.range(answer.span) if is_here else None)


@handles(types.TEXT_DOCUMENT_CODE_LENS)
def code_lenses(session: Session, params: types.CodeLensParams) -> list[types.CodeLens]:
    uri = params.text_document.uri
    spans = lenses.entry_points(session.snapshot(uri).module)
    return [
        types.CodeLens(session.range(span), types.Command(title, command, arguments=[uri]))
        for span in (spans if session.files.options.code_lens else ())
        for title, command in lenses.COMMANDS.items()
    ]


@handles(types.TEXT_DOCUMENT_FOLDING_RANGE)
def folding(session: Session, params: types.FoldingRangeParams) -> list[types.FoldingRange]:
    folds = ranges.folds(session.snapshot(params.text_document.uri).module)
    return [
        types.FoldingRange(fold.first - 1, fold.last - 1, kind=fold.kind)
        for fold in folds[: session.offers("textDocument.foldingRange.rangeLimit")]
    ]


@handles(types.TEXT_DOCUMENT_SELECTION_RANGE)
def selections(session: Session, params: types.SelectionRangeParams) -> list[types.SelectionRange]:
    snapshot = session.snapshot(params.text_document.uri)
    found = []
    for position in params.positions:
        *inner, whole = ranges.selections(
            snapshot.module, session.offset(snapshot.source, position)
        )
        selection = types.SelectionRange(session.range(whole))
        for span in reversed(inner):
            selection = types.SelectionRange(session.range(span), selection)
        found.append(selection)
    return found
