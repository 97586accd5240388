"""Running many expressions in one program, since starting a program is what takes the time."""

from support.commands import ROOT

EXAMPLES = ROOT / "examples" / "reports"
LIBRARY = ROOT / "runtime" / "icon_runtime" / "library"


def example(name):
    return (EXAMPLES / name).read_text(encoding="utf-8")


def output(outcome):
    """The lines that a program wrote, which must have ended well."""
    assert (outcome.status, outcome.stderr) == (0, ""), outcome.stderr
    return outcome.stdout.splitlines()


def lines(run, bodies, declarations=""):
    """The line that each procedure body writes with `writes`."""
    procedures = [f"procedure case_{i}()\n{body}\nend\n" for i, body in enumerate(bodies)]
    calls = "".join(f"case_{i}(); write()\n" for i in range(len(bodies)))
    written = output(run(f"{declarations}\n{''.join(procedures)}procedure main()\n{calls}end\n"))
    assert len(written) == len(bodies), written
    return written


def listing(expression, most=300):
    """Code that writes a result sequence, as in {1, 2}. What the expression writes comes first."""
    return (
        f'shown_ := ""; every result_ := image({{{expression}}}) \\ {most} do '
        'shown_ ||:= ", " || result_\n'
        'writes("{", shown_[3:0] | "", "}")'
    )


def sequences(run, expressions, declarations=""):
    return lines(run, [listing(each) for each in expressions], declarations)


def check(run, expected, declarations=""):
    """Check the result sequence of each expression, in a procedure of its own."""
    wrong = differences(expected, sequences(run, expected, declarations), expected.values())
    assert not wrong, wrong


def braces(results):
    """A sequence of integers and plain strings, as `listing` writes it."""
    return "{" + ", ".join(f'"{r}"' if isinstance(r, str) else str(r) for r in results) + "}"


def differences(cases, found, expected):
    """The case, what was found and what was expected, wherever the last two differ."""
    return [row for row in zip(cases, found, expected, strict=True) if row[1] != row[2]]
