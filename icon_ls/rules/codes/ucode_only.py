"""A linked module that has no source. The linker reports it."""

from icon_ls.rules.model import Rule

RULE = Rule(
    "ucode-only",
    "A linked module that has no source",
    "The module was found only as `.u1` and `.u2` files, which `icont` can link. Its names are "
    "known, but not their shapes, and `icon-run` cannot run the program without its `.icn` file.",
    wrong="",
    right="",
    check=None,
    severity="info",
)
