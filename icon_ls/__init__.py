"""The Icon language server, and the `icon-ls` command.

Each layer imports only from those below it:

    cli                              argument parsing
    commands | server                the subcommands; LSP
    features                         completion, references, rename and so on, as plain functions
    formatter | hover | workspace    layout; hover text; open documents and loaded programs
    rules                            diagnostics
    text                             helpers for source text, Markdown and wording

For example, a hover request is queued by `server.protocol` and handled in
`server.handlers.display`, which gets a `FileSnapshot` from `workspace`, passes the snapshot's
analysis and its program's types to `hover.hover`, and converts the result to LSP.

Threads
-------
main      Starts the worker (`stack.deep` in `cli.main`), then only waits for it or for Ctrl-C.
worker    Has a large stack, and owns all the state and caches. It runs a subcommand, or else the
          message loop: handlers in order, and background work while the queue is empty. The
          previews that hover evaluates run here too, and so does type inference.
reader    Server only (`QueuedProtocol._read`). Parses messages into the queue, and applies
          cancellations. It shares just the queue, the pending request ids and a count of edits.
watcher   Server only (`editor_process.watch`), if the client gives its process id, and not on
          Windows. Polls that process, and queues a disconnect when it exits.

Nothing is locked or pre-empted. Long work calls a `checkpoint` function, which raises if the
request has been cancelled, or if a message is waiting during background work. A request
that waits only briefly for types (`server.inference.briefly`) also stops at its time limit, or when
an edit is waiting.

Caches
------
Each is listed with its contents, its key, and when an entry is dropped.

Workspace._snapshots
    The last `FileSnapshot`, by document URI. Replaced when the text, the program or the settings
    change; dropped on close.
FileSnapshot.analysis, FileSnapshot._diagnosed
    The file's analysis and diagnostics. Dropped with the snapshot. The diagnostics are also
    recomputed when another program that contains the file changes.
ProgramCache._programs
    A loaded `Program`, by entry file and name. Revalidated at each use. The idle poll, every two
    seconds, evicts those that no open document needs; `icon-ls check` keeps the last eight.
Workspace._inferences
    A `ProgramInference`, by `FileSnapshot.program_key`, with the program's `InferenceMemo` and
    the `ProgramTypes` of one version. The types are dropped when the inference of another version
    starts. A program that is not open loses its entry at the next inference or idle poll.
Workspace.indexed
    A `FileSummary`, by path. Replaced when a lookup finds that the file or an included one has
    changed; dropped when the file is unreadable or has left the workspace and library.
Workspace.loader, Workspace.projects
    The core's caches of texts and trees, by real path, and of program discovery. Texts are
    revalidated at each use, and the idle poll trims unused trees. Discovery is also refreshed by
    `note_disk_change`.
DiagnosticPublisher._published, ._sent, ._announced
    The diagnostics last sent, their inputs, and the list of programs, by URI. Dropped on close.
DiagnosticPublisher._complaints
    The errors in settings files that have been shown, so that each is shown once. Never dropped.
BackgroundInference._reported
    The `ProgramTypes` whose arrival has been acted on (weak).
rules.checker._checked
    A procedure's diagnostics, by its `Facts` (weak). Recomputed if a recorded
    `ProcedureView.query` gives a different result.
rules.checker._typed
    A procedure's diagnostics from whole-program types, by its `Scope` (weak). Recomputed when the
    facts of the procedure, or of one that it names, change.
commands.check._types_of
    `ProgramTypes`, by `Program`. The last two.
features.semantic_tokens._token_cache
    A procedure's tokens, by its `Scope` (weak).
workspace.positions._starts
    Line offsets, by `Source` (weak).
rules.settings._settings
    Validated settings, by `Manifest`. The last 16.
rules.codes.never_assigned: _declared_in_skipped_text, _leaves_many_unused, _globals
    Program-wide sets of names and a flag, by `Program` (`_globals` also by whether the name is
    called). The last 2 of each.
rules.codes.never_assigned._nearest_among
    A spelling suggestion, by name and candidates. The last 256.
rules.codes.unknown_field._fields_of
    All field names, by `Program`. The last one.
server.explanations.explanation_uri
    The URI of a code's explanation, by code. Never dropped. The page itself is kept in the user's
    cache folder, by version and code, and is rewritten if its text differs.

`ProgramIndex`, `ProcedureView`, `HoverTarget`, `Suppressions` and a few local functions memoise
for one request or one check only. The analysis has its own caches in `icon_runtime.analysis`.
"""
