"""Problems with the files of a program. The loader reports them, so these rules have no check."""

from icon_ls.rules.model import Rule

MISSING_FILE = Rule(
    "missing-file",
    "A file that the program's table or build file lists, and that is not there",
    "It is reported once, with the program's main file, and points to the line that lists it. "
    "Until the file is there, nothing is reported about undeclared names or missing fields.",
    wrong="",
    right="",
    check=None,
    severity="error",
)
NOT_GENERATED = Rule(
    "not-generated",
    "A source that the build has not generated yet",
    "The build file has a rule or a command that writes the file. These tools never run a build, "
    "so run it yourself. Until then the program cannot run, and nothing is reported about "
    "undeclared names or missing fields.",
    wrong="",
    right="",
    check=None,
    severity="info",
)
AMBIGUOUS_PROGRAM = Rule(
    "ambiguous-program",
    "A name that several sibling files could supply",
    "The program has no table and no build file, and uses a name that more than one file beside "
    "it declares. Until [its files are listed](programs.md), it cannot run with `--project` or "
    "the debugger, and nothing is reported about undeclared names or missing fields.",
    wrong="",
    right="",
    check=None,
    severity="info",
    fix="Writes the program's table in `icon-tools.toml`, with the file that you choose.",
)
BAD_UCODE = Rule(
    "bad-ucode",
    "Ucode that cannot be read",
    "A `.u1` or `.u2` file is damaged, or comes from another version of Icon, or the two do not "
    "belong together. Translate the source again with `icont -c`.",
    wrong="",
    right="",
    check=None,
    severity="error",
)
UCODE_ONLY = Rule(
    "ucode-only",
    "A linked module that has neither source nor code",
    "The module was found only as a `.u2` file, without its `.u1`. Its names are known, but not "
    "their shapes, and the program cannot run. A module that has both files needs no source.",
    wrong="",
    right="",
    check=None,
    severity="info",
)
