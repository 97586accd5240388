"""Random expressions over unknown variables, and values to try them with.

In a form, I, S and X stand for smaller expressions: an integer, a string, or anything.
"""

import random
import re

_LEAVES = {
    "I": ["i", "j", "i", "j", "0", "1", "2", "3"],
    "S": ["s", "t", "s", "t", '"a"', '"ab"', '""'],
    "X": ["x", "y", "L", "&null", "&fail"],
}
_FORMS = {
    "I": [
        *["I + I", "I * I", "I - I", "-I", "I < I", "I = I", "I ~= I", "I >= I", "I to I", "*S"],
        *["I to I by (2 | -1)", "find(S, S)", "upto(S, S)", "many(S, S)", "match(S, S)", "!L"],
        *["L[I]", "T[X]", "?L", "get(L)", "integer(X)", "i := I", "j +:= I", "i <- I", "i <:= I"],
        *["seq(I) \\ I", "abs(I)", "key(T)", "i :=: j"],
    ],
    "S": [
        *["S || S", "S == S", "S << S", "!S", "S[I]", "S[I:I]", "reverse(S)", "string(X)", "?S"],
        *["S ? tab(I)", "S ? move(I)", "S ? =S", "S ? tab(upto(S))", "s := S", "t ||:= S"],
        *["image(X)", "s ?:= move(I)"],
    ],
    "X": [
        *["I", "S", "I", "S", "\\X", "/X", "not X", "X === X", "X ~=== X", "x := X", "[X, X]"],
        *["every X", "every X do break X", "while X do break X", "repeat break X", "member(T, X)"],
        *["until X do break", "@create X", "y <- X"],
    ],
}
_CONTROLS = [
    *["K | K", "K | K", "X & K", "X & K", "(X, K)", "{X; K}", "if X then K", "if X then K else K"],
    *["K \\ I", "K \\ 2", "|K", "|K \\ 3", "I(K, K)", "1(K, X)", "![K, K]"],
    *["case X of {X: K}", "case I of {I: K; default: K}"],
]
_VALUES = {
    "ij": "0, 1, 2, 3, 5, 9, -1, -2, -9",
    "st": '"", "a", "b", "ab", "aaba", "abab", "1", "aaaa"',
    "L": "[], [1], [2, 0], [1, 2, 3], [-1, 2, 2, 1, 9]",
    "T": 'table(0), keyed(1, 2), keyed(0, "a", &null), keyed("", "ab", 2, 3), [1], [2, 3]',
    "xy": '&null, &null, 1, 2, 3, 0, "a", "ab", "1", "", [], 2.5',
}
"""What each variable usually holds. Now and then it holds what `x` and `y` do."""


def expression(seed, depth=3):
    chance = random.Random(seed)

    def make(kind, depth):
        forms = _CONTROLS if chance.random() < 0.4 else _FORMS[kind]
        form = chance.choice(forms).replace("K", kind)
        return re.sub(r"\b[ISX]\b", lambda found: operand(found[0], depth - 1), form)

    def operand(kind, depth):
        if depth <= 0 or chance.random() < 0.35:
            return chance.choice(_LEAVES[chance.choice("ISX") if kind == "X" else kind])
        return f"({make(kind, depth)})"

    return make(chance.choice("ISX"), depth)


def program(texts):
    """Its `main` takes the number of an expression, and a number that chooses the values."""
    lines = ["procedure main(args)", "   &random := args[2] * 7919", "   case +args[1] of {"]
    subjects = []
    for number, text in enumerate(texts):
        names = sorted(set(re.findall(r"\b[ijstLTxy]\b", text)))
        values = ", ".join(f"some_{key}()" for name in names for key in _VALUES if name in key)
        lines.append(f"      {number}: every subject{number}({values}) \\ 12")
        subjects.append(f"procedure subject{number}({', '.join(names)})\nsuspend 1 & ({text})\nend")
    lines += ["      }", "end", *subjects]
    for key, values in _VALUES.items():
        lines.append(
            f"procedure some_{key}()\nreturn if ?8 = 1 then some_xy() else ?[{values}]\nend"
        )
    lines.append("procedure keyed(keys[])\nT := table(1); every T[!keys] := 2; return T\nend\n")
    return "\n".join(lines)
