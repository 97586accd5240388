"""Editor features, as functions that take a snapshot or a tree and return plain data.

Places are offsets and `Span`s; `server.handlers` converts them to LSP. For example, this gives the
spans that declare the name at an offset:

    references.definitions(workspace, snapshot, offset)

These serve the other modules: `cursor` and `names` find what is at a cursor, `usage` finds its
occurrences in every program, `fields` tells apart the fields of different records, and `repair`
completes a half-typed line for type inference.
"""
