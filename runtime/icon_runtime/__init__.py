"""The shared core: Icon's front end, analysis, compiler and run-time system.

A file goes through `syntax` (a tree), `program` (linked modules), `analysis` (shapes and types),
`compiler` (Python code) and `execution` (a run on the `machine`). docs/architecture.md has the full
map. This module imports nothing, to keep start-up fast.

Threads
-------
All are daemon threads. The language server and the debugger list their own.

- `system.stack.deep` runs a function on a thread with a large stack, and waits for it. `icon-run`
  compiles and runs a program there, while the main thread handles signals.
- `command.repl` starts one such thread for the whole prompt. It evaluates each input, while the
  main thread reads lines.
- `machine.host.children` starts up to two threads for a shell command. They copy its output to a
  standard stream that has no file descriptor, and end when the command closes its output.

Co-expressions are greenlets, not threads. One program at a time uses `machine.state.M`.

Caches on disk, under `system.cache_folder`
-------------------------------------------
- `command.unit_cache`: compiled programs, keyed by the main source, the options, the search path
  and this package's own files. An entry is ignored if a file that it depends on has changed.
  Above 300 entries, the oldest 150 are deleted.
- `command.build_cache`: the trees, traces of inference and procedures' code of large programs,
  keyed likewise, but by name and not by source. Above 30 entries, the oldest 15 are deleted.
- `syntax.tables`: the LALR tables, keyed by version and grammar checksum. Never deleted.

Caches that last as long as the process
---------------------------------------
- `syntax.tables.tables` and `syntax.driver._rules`: the loaded grammar.
- `command.cache_files._own_version`: the times and sizes of this package's files.
- `syntax.tree._child_fields`: the fields that may hold children, by node class.
- `execution.loading._function` and `machine.operations.invocation._operator`: procedure values
  for built-ins, by name (and arity, for operators).
- `program.search._installed`: the folders of the installed library, by the value of PATH.

Caches with a size limit
------------------------
- `machine.values.conversions._cset_cache`: csets, by string. Cleared at 2048 entries.
- `machine.operations.callers._compiled`: the code of each shape of caller, by its text.
- `builtins.strings._tab_stops`: by the stops. The latest 16.
- `program.loader._may_have_main`: by source text. The 256 most recently used.
- `program.origins._read`: files named by `#line`, by path, name and file stamp. The latest 32.
- `project.manifest._parse`: parsed manifests, by path and content. The latest 64.

Caches that belong to an object, and are freed with it
------------------------------------------------------
- `program.loader.Loader`: by real path, each file's text (until its stamp changes, or `forget`)
  and its `ModuleParser` (until `trim` or `forget`).
- `syntax.modules.ModuleParser`: parsed chunks, by text and preprocessor state. Each parse keeps
  only the chunks that it used.
- `program.origins.Origins`: original files, by generated source and name.
- `project.projects.Projects`: each project, by root folder, until its files or the settings
  change. When files may change, it keeps the 64 most recently used. It also keeps each folder's
  candidate roots, until `refresh`.
- `project.graph.OutlineCache`: outlines, by real path, until the file or an included one changes.
- `project.graph.LinkGraph` and `project.discovery.Project`: resolved links and program specs, by
  path. Both are replaced when the project changes.
- `project.outlines._unassigned_names`: names that are used but not assigned, weakly keyed by the
  procedure's node.
- `execution.loading.LoadedProgram`: record classes, by name and fields; and the call sites that
  `create` looks up, by Python code object and offset.
- `machine.values`: a cset keeps the mask of the latest string that it searched, and a set or table
  keeps its hash chains once its order has been needed. A procedure value keeps its `callers`.
"""

__version__ = "0.1.0"
