"""The run-time system that compiled code calls. It knows nothing of the syntax tree.

Imports point down this list:

    reporting    images of values, tracebacks and `&trace`
    operations   Icon's operators
    state        `M`, the program's global state (`&subject`, `&pos`, `&current` and so on)
    host         the interface to the operating system
    values       Icon's data types, variables, conversions and errors
    registers    the object behind `M`
    code         the data that the compiler emits: `CompiledUnit`, `Site` and `Port`

For example, when the types in `x + 1` are unknown, compiled code calls
`operations.arithmetic.add(x, 1)`. If `x` is "a", `values.conversions` raises `IconError(102)`,
and `reporting.report` formats the traceback from the `Site` of the addition.
"""
