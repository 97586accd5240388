"""The built-in functions and keywords, each declared once, in the module of its family.

A declaration gives the parameters, the shape and effects, the help text and the implementation:

    @function("reverse", Parameter("s", STRING), results=ONE, types="string",
              effects=Effect.NONE, help="`s` backwards.")
    def reverse(text: str) -> str:
        return text[::-1]

`declaration` defines those terms, and `catalog` has the tables `FUNCTIONS` and `KEYWORDS`.
"""
