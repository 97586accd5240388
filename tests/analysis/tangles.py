"""Random programs that are hard on a type analysis.

Variables change type, are aliased, undone and handed out of procedures, in the midst of
backtracking. Nearly every operation takes a value of any type, so a run seldom ends in an error.
In a form, E is a smaller expression, V one that produces variables, and N a variable's name.
"""

import random
import re

_NAMES = ["a", "b", "c", "a", "b", "g", "h", "st"]
_VALUES = ["1", "2", "2.5", '"s"', '"12"', "'c'", "&null", "[]", "table()", "&fail", "pair()"]
_FORMS = [
    *["V := E"] * 6,
    *["V <- E", "V <- E", "V :=: V", "V <-> V", "/V := E", "\\V := E", "V &:= E", "V ===:= E"],
    *["E | E", "E | E", "E & E", "E & E", "(E, E)", "{E; E}", "{E; E}", "not E", ".E", "/E", "\\E"],
    *["E \\ (0 to 2)", "E \\ 1", "|E \\ 3", "1(E, E)", "(-1 | 3 | 1)(E, E)", "E === E", "E ~=== E"],
    *[
        "if E then E",
        "if E then E else E",
        "case E of {E: E; default: E}",
        "case E of {E: E; 1: E}",
    ],
    *["every E do LOOP", "every 1 to 2 do LOOP", "while more() & E do LOOP", "every LOOP"],
    *["until not more() | E do LOOP", "repeat {more() | break E; LOOP}"],
    *["integer(E)", "numeric(E)", "string(E)", "real(E)", "cset(E)", "copy(E)", "image(E)"],
    *["numeric(E) + numeric(E)", "numeric(E) < numeric(E)", "-numeric(E)", "abs(numeric(E))"],
    *["(numeric(N) & N +:= (1 | 0.5))", "(string(N) & N ||:= 1)", "(string(N) & N[1] := 7)"],
    *["(string(N) & N ?:= move(1))", "string(E) ? (move(0 to 1) & E)", "!string(E)", "?[E, E]"],
    *["![E, E]", "put(L, E)", "push(L)", "get(L)", "pull(L)", "list(2, E)[1]", "table(E)[1]"],
    *["insert(T, 1, E)", "member(T, E)", "key(T)", "sort(T, 3)[1 | 2]", "!set([E])", "!L[1:0]"],
    *["pair(E, E).left", "pair(E).right", "(R := pair(E, E))", "!(L ||| [E])", "(pair ! [E]).left"],
    *["CALL(E, E)", "CALL(E)", "CALL ! [E]", "(CALL | CALL)(E)", "CALL{INNER}", "rest(E, E)"],
    *["@create INNER", "(C := create INNER)", "@C", "|@C \\ 2", "@^C", "E @ C"],
    *["EXIT"] * 3,
]
_VARIABLES = [
    *["N"] * 12,
    *["(N | N)", "(E & N)", "(if E then N else N)", "\\N", "/N", "(N := E)", "1(N, E)", "(N \\ 1)"],
    *["L[1]", "!L", "?L", "T[1]", "!T", "R.left", "R.right", "R[1]", "!R", 'R["right"]'],
    *["the_g()", "the_left()", "each()", "(@create g)", "(repeat break N)", '("s" ? N)'],
]
_EXITS = ["return E", "suspend E", "suspend E", "suspend E do E", "fail"]
EXTRAS = {
    "plain": [],
    "captures": ["!$INNER", "(X := $INNER)", "!\\X", "(!$N := E)", "(X := $N) & !X := E"],
    "reflection": [
        *['(variable("N") := E)', 'variable("N")', '":="(N, E)', '"<-"(N, E)', '"CALL"(E)'],
        *['proc("CALL")(E)', 'proc("put", 0)(L, E)', '"!"([E])', '(variable("N") <- E)'],
    ],
    "structures": [
        *['(type(N) == "list" & N[1])', '(type(N) == "list" & N[2] := E)', "[E, E][1 | 2]"],
        *['(type(N) == ("list" | "table" | "pair") & !N)', '(type(N) ~== "null" & N)', "[E, E]"],
        *['case type(N) of {"list": get(N); "pair": N.left; "table": N[E] := E; default: N}'],
        *['(type(N) === "list" & push(N, E))', '(type(N) == "table" & (!sort(N))[1 | 2])'],
        *['(type(N) == "pair" & copy(N).right)', '(type(N) == "procedure" & N(E))', "(N := CALL)"],
        *["(L := [E, E])", "(T := table(E))", "(T[E] := E)", "!(set([E]) ++ set([E]))", "same(E)"],
        *[
            "same(E)",
            "box(E)[1]",
            'proc("===", 2)(E, E)',
            '"~==="(E, E)',
            '"*"([E])',
            "(N := box(E))",
            "!copy(T)",
            "(\\T[E] | E)",
            "(\\the_g() | E)",
        ],
    ],
    "rebinding": ["(CALL := CALL | 1 | image)", "(copy :=: image)", "(N := CALL)(E)"],
    "errors": [
        *["E + E", "E || E", "E[E]", "E.left", "(E := E)", "*E", "!E", "E(E)", "E to E \\ 3"],
        *["E ? E", "E \\ E", "(E +:= E)", "runerr(101)", "E < E", "get(E)", "(E :=: E)"],
    ],
}
"""Each is a feature that makes the analysis assume less, so only some programs should have it."""
_PRELUDE = """\
record pair(left, right)
global g, h, L, T, R, C, X, fuel
procedure more()
   return 0 < (fuel -:= 1)
end
procedure show(u, v, w, x, y, z)
   return write(image(u), image(v), image(w), image(x), image(y), image(z))
end
procedure the_g()
   return g
end
procedure the_left()
   return R.left
end
procedure same(x)
   return x
end
procedure box(x)
   return [same(x)]
end
procedure each()
   suspend h | !L
end
procedure rest(first, others[])
   suspend first | !others
end
"""


class _Maker:
    def __init__(self, seed, extra):
        self.random = random.Random(seed)
        # Few kinds of form at a time keep the types of variables sharp.
        self.forms = ["V := E", "E | E", *self.random.sample(_FORMS, 14)]
        self.forms += self.random.sample(EXTRAS[extra], min(len(EXTRAS[extra]), 4))
        self.variables = ["N", "N", *self.random.sample(_VARIABLES, 4)]
        self.values = self.random.sample(_VALUES, 5)

    def fill(self, form, depth, in_loop, inner):
        name = self.random.choice(_NAMES)

        def part(found):
            match found[0]:
                case "N":
                    return name if "&" in form or "type" in form else self.random.choice(_NAMES)
                case "CALL":
                    return self.random.choice("pq")
                case "V":
                    variable = self.random.choice(self.variables if depth > 0 else "N")
                    return self.fill(variable, depth - 1, in_loop, inner)
                case "EXIT":
                    exits = ["E"] + ([] if inner else _EXITS) + ["break E", "next"] * 2 * in_loop
                    chosen = self.random.choice(exits)
                    return self.fill(chosen, depth, in_loop and chosen != "break E", inner)
                case "INNER":
                    return self.expression(depth - 1, False, True)
            return self.expression(depth - 1, in_loop or found[0] == "LOOP", inner)

        return re.sub(r"\b(N|CALL|V|EXIT|INNER|E|LOOP)\b", part, form)

    def expression(self, depth, in_loop=False, inner=False):
        if depth <= 0 or self.random.random() < 0.15:
            return f"({self.random.choice(self.values + _NAMES[:7])})"
        form = "EXIT" if self.random.random() < 0.06 else self.random.choice(self.forms)
        return f"({self.fill(form, depth, in_loop, inner)})"

    def procedure(self, heading, start):
        first = f"   initial {self.expression(2, inner=True)}\n" * (self.random.random() < 0.4)
        first *= heading != "main()"
        statements = [
            self.random.choice(["", "", "every ", "suspend " * (heading != "main()")])
            + self.expression(self.random.randint(1, 3), inner=heading == "main()")
            for _ in range(self.random.randint(1, 4))
        ]
        body = "".join(f"   {each}\n" for each in [*start, *statements, "show(a, b, c, g, h, st)"])
        own = "a, b, c" if heading == "main()" else "c"
        return f"procedure {heading}\n   local {own}\n   static st\n{first}{body}end\n"


def tangle(seed, extra="plain"):
    maker = _Maker(seed, extra)
    start = ["fuel := 30; L := [1]; T := table(0); R := pair(1, 2); C := create 1 to 3"]
    start += ["&error := -1"] * (extra == "errors")
    return (
        _PRELUDE
        + maker.procedure("p(a, b)", ["more() | fail"] * (seed % 2))
        + maker.procedure("q(a, b)", ["more() | return a"])
        + maker.procedure("main()", [*start, "every p(1) | q(, 'c')"])
    )
