"""The subcommands of `icon-ls`, one module each. `cli.py` parses the arguments and calls `run`.

`run` prints the output and returns the exit status. For example, `icon-ls check --json src` is

    check.run([Path("src")], EditorOptions(), as_json=True)
"""
