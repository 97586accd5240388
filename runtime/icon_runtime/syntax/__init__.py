"""From bytes to a typed syntax tree. Parsing never fails: it returns a tree and its problems.

The stages are `files` (decoding), `preprocessor`, `lexer`, `parser` (declarations) and `driver`
(LALR, with the actions in `builder`). The entry points are `modules` for a file, and `fragments`
for an expression. `explanations` and `habits` word the errors. For example:

    module = modules.parse_module(files.from_text("procedure main(); f(1); end", "a.icn"))
    module.declarations[0].body   # (Call('f(1)'),)
"""
