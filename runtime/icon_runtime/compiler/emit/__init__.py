"""The parts that write a routine's IR. They know nothing of any particular kind of expression.

A handler reaches each through the `Translator`, `t`:

    t.code    `Emitter`          appends code at the cursor
    t.temps   `Temporaries`      makes Python locals
    t.sites   `SiteRecorder`     says which Icon operation the next code performs
    t.vars    `VariableAccess`   dereferences and assigns each kind of `Result`
    t.types   `TypeTests`        guards inline cases
    t.unit    `UnitBuilder`      holds what the routines of one compilation share

This writes `*x`, for a result `x` that is known to be a string:

    value = t.vars.atom(x)
    t.sites.at(node, "*", value)
    return Rvalue(t.code.spill(t.code.expr("len(s)", s=value)), INTEGER)
"""
