"""A linked module that is not found. The linker reports it."""

from icon_ls.rules.model import Rule

RULE = Rule(
    "unresolved-link",
    "A linked module that is not found",
    "A module is looked for beside the file, along `IPATH` and the `ipath` setting, and in the "
    "installed libraries; the message lists the folders. Until it is found, any name may be one "
    "of its globals, so nothing is reported about undeclared names or missing fields.",
    wrong="""
link contrl

procedure main()
   every write(Alt{1 to 2, 8 to 9})
end
""",
    right="""
link control

procedure main()
   every write(Alt{1 to 2, 8 to 9})
end
""",
    check=None,
    severity="error",
)
