"""From files to a linked program: search paths, declarations and name resolution.

`loader` is the entry point. It uses `search` to find files, `linker` to follow `link` declarations
and `scopes` to resolve names, and returns a `model.Program`. For example:

    program = loader.load_text("procedure main(); write(x); end")
    program.procedures["main"].symbols["x"].kind   # "undeclared"
"""
