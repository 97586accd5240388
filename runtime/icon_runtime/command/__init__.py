"""The modes of `icon-run`. `icon_runtime.cli` parses the arguments and calls these modules.

For example, `icon-run a.icn` calls `programs.run_program`, which takes the compiled program from
`unit_cache`, or else loads it with `sources` and compiles it, reusing what `build_cache` has of
an earlier version. They keep their data with `cache_files` and `pickling`. `prompt` evaluates `-e`
expressions and the input that `repl` reads. `joining`, `port_trace` and `interruption` implement
`--project`, `--ports` and the quit signal.
"""
