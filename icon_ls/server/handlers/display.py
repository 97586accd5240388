"""Hover, code lenses, folding, selection ranges, semantic tokens, hints and inline values."""

from __future__ import annotations

from lsprotocol import types

from icon_ls.features import hints, lenses, ranges, semantic_tokens
from icon_ls.features.inline_values import inline_values
from icon_ls.features.type_hints import type_hints
from icon_ls.hover import hover
from icon_ls.server.inference import BRIEF_WAIT, types_if_soon
from icon_ls.server.session import LspSession, handles

_HINTS_WAIT = 0.2
"""Seconds that type hints wait in a client that can be asked to refresh them later."""


@handles(types.TEXT_DOCUMENT_HOVER)
def show_hover(session: LspSession, params: types.HoverParams) -> types.Hover | None:
    snapshot, offset = session.cursor(params.text_document, params.position)
    inferred = types_if_soon(session, snapshot)
    program_name = snapshot.spec.name if inferred and snapshot.spec else ""
    answer = hover(snapshot.analysis, snapshot.source, offset, inferred, program_name)
    if answer is None:
        return None
    contents = session.documentation(answer.markdown, "textDocument.hover.contentFormat")
    if isinstance(contents, str):
        # In a hover, and nowhere else, a bare string is Markdown.
        contents = answer.markdown
    is_here = answer.span.source is snapshot.source
    return types.Hover(contents, session.range(answer.span) if is_here else None)


@handles(types.TEXT_DOCUMENT_CODE_LENS)
def code_lenses(session: LspSession, params: types.CodeLensParams) -> list[types.CodeLens]:
    uri = params.text_document.uri
    spans = lenses.entry_points(session.snapshot(uri).module)
    return [
        types.CodeLens(session.range(span), types.Command(title, command, arguments=[uri]))
        for span in (spans if session.files.options.code_lens else ())
        for title, command in lenses.COMMANDS.items()
    ]


@handles(types.TEXT_DOCUMENT_FOLDING_RANGE)
def folding(session: LspSession, params: types.FoldingRangeParams) -> list[types.FoldingRange]:
    folds = ranges.folds(session.snapshot(params.text_document.uri).module)
    return [
        types.FoldingRange(fold.first - 1, fold.last - 1, kind=fold.kind)
        for fold in folds[: session.client.limit("textDocument.foldingRange.rangeLimit")]
    ]


@handles(types.TEXT_DOCUMENT_SELECTION_RANGE)
def selections(
    session: LspSession, params: types.SelectionRangeParams
) -> list[types.SelectionRange]:
    snapshot = session.snapshot(params.text_document.uri)

    def selection(position: types.Position) -> types.SelectionRange:
        spans = ranges.selections(snapshot.module, session.offset(snapshot.source, position))
        found = types.SelectionRange(session.range(spans.pop()))
        for inner in map(session.range, reversed(spans)):
            if inner != found.range:
                found = types.SelectionRange(inner, found)
        return found

    return [selection(each) for each in params.positions]


_LEGEND = types.SemanticTokensLegend(semantic_tokens.TYPES, semantic_tokens.MODIFIERS)


@handles(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, _LEGEND)
@handles(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, _LEGEND)
def show_semantic_tokens(
    session: LspSession, params: types.SemanticTokensParams | types.SemanticTokensRangeParams
) -> types.SemanticTokens:
    snapshot = session.snapshot(params.text_document.uri)
    source, position = snapshot.source, session.positions.position
    within = source.span(0, len(source.text))
    if isinstance(params, types.SemanticTokensRangeParams):
        within = session.span(source, params.range)
    numbers = {kind: number for number, kind in enumerate(semantic_tokens.TYPES)}
    data: list[int] = []
    last_line = last_column = 0
    tokens = semantic_tokens.classify(snapshot.analysis, within, session.files.checkpoint)
    for start, end, kind, modifiers in tokens:
        line, column = position(source, start)
        step = column - last_column if line == last_line else column
        # Every token is ASCII, so its length is the same in each encoding.
        data += line - last_line, step, end - start, numbers[kind], int(modifiers)
        last_line, last_column = line, column
    return types.SemanticTokens(data)


@handles(types.TEXT_DOCUMENT_INLAY_HINT)
def inlay_hints(session: LspSession, params: types.InlayHintParams) -> list[types.InlayHint]:
    snapshot = session.snapshot(params.text_document.uri)
    source, options = snapshot.source, session.files.options
    within, kind = session.span(source, params.range), types.InlayHintKind.Type
    found = []
    can_refresh = session.client.has("workspace.inlayHint.refreshSupport")
    seconds = _HINTS_WAIT if can_refresh else BRIEF_WAIT
    if options.type_hints and (inferred := types_if_soon(session, snapshot, seconds)):
        found += [
            types.InlayHint(session.position(source, offset), text, kind)
            for offset, text in type_hints(inferred, snapshot.module, within)
        ]
    if options.inlay_hints:
        found += [
            types.InlayHint(session.position(source, offset), text, kind, padding_left=True)
            for offset, text in hints.shape_hints(snapshot.analysis, within)
        ]
    return sorted(found, key=lambda each: (each.position.line, each.position.character))


@handles(types.TEXT_DOCUMENT_INLINE_VALUE)
def values(session: LspSession, params: types.InlineValueParams) -> list[types.InlineValue]:
    snapshot = session.snapshot(params.text_document.uri)
    within = session.span(snapshot.source, params.range)
    stopped = session.span(snapshot.source, params.context.stopped_location)
    return [
        types.InlineValueEvaluatableExpression(session.range(span), text)
        for span, text in inline_values(snapshot.program, snapshot.module, within, stopped)
    ]
