"""The files that the server knows: open buffers, the user's folders and the installed library.

`Workspace` holds the state. An open file gets a `FileSnapshot`, with its whole program loaded and
parsed. Any other file is indexed as a `FileSummary`, which has no syntax tree.

    workspace = Workspace(checkpoint=lambda: None)
    snapshot = workspace.snapshot_of_file(Path("/project/main.icn"))
    snapshot.program, snapshot.analysis, snapshot.diagnostics()
    workspace.types(snapshot)  # the whole program's types, or None
"""
