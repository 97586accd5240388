"""The built-in functions and keywords, each declared once, in the module of its family.

A declaration gives the parameters, the shape and effects, the help text and the implementation:

    @function("reverse", Parameter("s", STRING), results=ONE, types="string",
              effects=Effect.NONE, help="`s` backwards.")
    def reverse(text: str) -> str:
        return text[::-1]

The implementation gets its arguments converted. It returns `FAIL` to fail, raises `IconError` for a
run-time error, and is a Python generator if it has several results. Values are defined in
`machine/values/core.py`; note that a list's element `i` is `items[before + i]`.

`declaration` and `flows` define the terms of a declaration, and `catalog` has the tables
`FUNCTIONS` and `KEYWORDS`.
"""
