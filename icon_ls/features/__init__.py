"""Editor features, as functions that take a snapshot or a tree and return plain data.

Places are offsets and `Span`s; `server.handlers` converts them to LSP. For example, this gives the
spans that declare the name at an offset:

    references.definitions(workspace, snapshot, offset)

`cursor` and `names` find what is at a cursor, for the other modules.
"""
