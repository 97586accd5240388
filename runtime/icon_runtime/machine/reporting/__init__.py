"""Text about a running program, in the format of Arizona's Icon (the reference implementation).

`frames` reads the Icon call stack, `image` formats values, `report` formats run-time errors, and
`tracing` writes the messages of `&trace`. `absorbing` records errors for `&error`.
For example, after catching an `IconError`:

    text = error_report(error, unwound(error.__traceback__))
"""
