"""Built-in functions whose code is written in place of a call.

A built-in's declaration asks for this in one of two ways. `inline` gives patterns, which `patterns`
writes with no further help. `intrinsic` names an entry of `registry`, for code that needs a routine
to write it. To add an intrinsic, write the routine, register it, and name it in the declaration:

    def pos(t: Translator, call: BuiltinCall) -> Rvalue | None: ...   # matching.py
    "pos": Intrinsic(evaluated=matching.pos),                         # registry.py
    @function("pos", ..., intrinsic="pos")                            # builtins/scanning.py

The function's implementation is still needed, for indirect calls and for builds that inline
nothing, and the two must agree.

`releasing` is not an intrinsic. It is here because both intrinsics and handlers use it.
"""
