"""Random expressions that always end. Each comes as a pair of texts that should behave alike."""

NAMES = ("x", "y", "z")
RESET = "x := 1; y := 2; z := 3; turns := 0"


def _fill(forms, parts):
    """Put the first text of each part in the first form, and the second in the second."""
    return tuple(form.format(*(part[i] for part in parts)) for i, form in enumerate(forms))


def grow(rng, depth, leaves, forms):
    """`forms` holds patterns with numbered holes: one for both texts, or a pair."""
    if depth == 0 or rng.random() < 0.1:
        leaf = rng.choice(leaves)
        return leaf, leaf
    form = rng.choice(forms)
    pair = (form, form) if isinstance(form, str) else form
    holes = sum(f"{{{i}}}" in pair[0] for i in range(4))
    return _fill(pair, [grow(rng, depth - 1, leaves, forms) for _ in range(holes)])


INTEGER_LEAVES = [*NAMES, *NAMES, "0", "1", "2", "5", "(1 to 3)", "(x | y)"]
INTEGER_FORMS = [
    *(f"({{0}} {symbol} {{1}})" for symbol in ("+", "-", ">", "<", "=", "&", "|", "|", "to")),
    *(f"({name} {symbol} {{0}})" for name in NAMES[:2] for symbol in (":=", "<-")),
    "((z | y) := {0})",
    "(- {0})",
    "((not {0}) & {1})",
]
CONTROL_FORMS = [
    "(if {0} then {1} else {2})",
    "(if {0} then {1})",
    "{{{0}; {1}}}",
    "{{{0}}}",
    "{{every {0} do {1}; {2}}}",
    "{{while 4 > (turns := turns + 1) & {0} do {1}; {2}}}",
]

SCANNING_LEAVES = [
    *("move(1)", "move(1 to 2)", "move(-1)", "tab(0)", "tab(upto('ab'))", '="a"', "&pos"),
    *("&subject", '"abab"', '("ba" | "cab")', "(&pos +:= 1)", "(&pos <- 2)", "pos(2 | 0)"),
    *("(&subject := reverse(&subject))", "look()", "look()", "&fail"),
]
SCANNING_FORMS = ["({0} & {1})", "({0} | {1})", "({0} || {1})", "({0} \\ 2)", "{{{0}; {1}}}"]
LOOK = """
procedure look()
   writes("<", &subject, ":", &pos, ">")
   suspend "a"
   writes("<back ", &subject, ":", &pos, ">")
end
"""


def scanning_trial(expression):
    """Code that writes each result, and the scanning environment then and at the end."""
    return f'"abcab" ? {{move(1); every writes(image({expression} \\ 30)) & look(); look()}}'
