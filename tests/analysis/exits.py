"""Random procedures made of little but loops and ways out of them, to try the counting of results.

In a form, S is a smaller statement, L one inside a loop, and ? a test that goes either way.
"""

import random
import re

_FORMS = [
    *["{S; S}", "{S; S; S}", "if ? then S", "if ? then S else S", "if S then S else S", "not S"],
    *["case ?3 of {1: S; 2: S}", "case ?2 of {1: S; default: S}", "case S of {S: S}"],
    *["every 1 to 2 do L", "every 1 to ?3 - 1 do L", "every (1 to 2, L) do L", "every L"],
    *["while ? do L", "while L do L", "until ? do L", "until L", "repeat L", "every |1 do L"],
    *["suspend 1 to 2 do L", "suspend L", "suspend ? do L", "suspend |1 do L"],
    *["S & S", "? & S", "S | S", "? | S", "(1 | 2) & S", '"s" ? S', "S ? S", "[S, S]"],
    *["S \\ 1", "|S \\ 2", "return S", "x := S"],
]
_ENDS = ["suspend 1", "suspend 1", "suspend 1 | 2", "suspend ?", "return", "return ?", "fail"]
_ENDS += ["1", "?", "&fail", "suspend p0()", "suspend (? & p1())", "exit()"]


def program(seed, size=6):
    chance = random.Random(seed)

    def statement(depth, loops):
        if depth == 0 or chance.random() < 0.2:
            jumps = ["break", "next", "break S"] * (loops > 0)
            jumps += ["break break", "break next"] * (loops > 1)
            form = chance.choice(_ENDS + 2 * jumps)
            depth, loops = 1, loops - 1
        else:
            form = chance.choice(_FORMS)

        def part(found):
            if found[0] == "?":
                return "(?2 = 1)"
            return statement(depth - 1, loops + (found[0] == "L"))

        return "(" + re.sub(r'\b[SL]\b|(?<!["S] )\?(?!\d)', part, form) + ")"

    text = "procedure main(args)\n   &random := args[2] * 7919\n   case +args[1] of {\n"
    text += "".join(f"      {n}: every p{n}() \\ 9\n" for n in range(size)) + "      }\nend\n"
    for number in range(size):
        body = "\n   ".join(statement(chance.randint(1, 3), 0) for _ in range(chance.randint(1, 2)))
        text += f"procedure p{number}()\n   {body}\nend\n"
    return text
