"""Random Icon programs that always end, for comparing two ways of running them.

A program is a series of cases. Each prints its number, the results of one random expression and
the variables afterwards. Given a number as its argument, the program starts at that case, so a
comparison can go on after a run-time error.

Expressions are made by kind (integer, string or anything), so errors are rare unless asked for.
In a form, `<kind>` stands for a smaller expression of that kind, and `<same>` for one of the kind
being made. `<int=>` is one that produces variables.

Only `Q` loses elements or gains them at the front, and `!` is never applied to it: what iconx
generates from such a list depends on how the list happens to lie in memory.
"""

import random
import re

PRELUDE = """\
record box(count, text, item)
global gi, gs, gx, GL, fuel

procedure reset(n)
   write("case ", n)
   &random := n; &subject := "ab cab"; &pos := 1 + n % 3
   gi := 2; gs := "bca"; gx := &null; GL := [4, 5]; fuel := 20
   return
end

procedure more()
   return 0 < (fuel -:= 1)
end

procedure show(x)
   writes(" ", image(x))
   return x
end

procedure state(values[])
   writes(" |")
   every show(!values | gi | gs | gx | !GL | &subject | &pos)
   return write()
end

procedure the_gi()
   return gi
end

procedure each(L)
   suspend !L
end

procedure twice(x)
   suspend x | x
end
"""
LOCALS = """\
   local i, j, s, t, n, x, y, L, Q, T, S, R, c
   static si
   si := 1; i := 1; j := 3; s := "abc"; t := "c a"; n := "2"; y := 7
   L := [3, 1, 2]; Q := [6, 7, 8]; T := table(0); S := set([1, "a"]); R := box(1, "ba", [])
   c := create 1 to 3
"""
STATE = "state(i, j, si, s, t, n, x, y, *S, *T, T[1], T[2], R.count, R.text, "
STATE += "*L, L[1] | 0, *Q, Q[1] | 0, *c)"

LEAVES = {
    "int": ["0", "1", "2", "3", "4", "(-1)", "i", "j", "gi", "si", "&pos", "(1 to 3)", "(!L \\ 5)"],
    "str": ['"a"', '"ab"', '""', '"cab c"', "s", "t", "gs", "&subject", "move(1)", '(!"ab")'],
    "any": ["x", "y", "gx", "n", "&null", "&fail", "2.5", "'ab'", "L", "R"],
    "number": ["n", "n", '"3"', "1.5", "2.0", "i", "2"],
    "short": ['"a"', '"b"', '"c"', '" "', '"ab"', '""', "move(1)", '(!"ca")', "3"],
    "cset": ["'a'", "'bc'", "' '", "&letters", '"ab"', "s", "''", "(~'a')"],
    "list": ["L", "L", "GL"],
    "int=": ["i", "j", "gi", "si", "R.count", "L[1]", "T[1]", "&pos"],
    "str=": ["s", "t", "gs", "R.text"],
    "any=": ["x", "y", "gx", "R.item"],
    "test": ["more()", "&fail", "(i < j)", "(/x)", "pos(1)"],
    "wrong": ["&null", "[]", '"z"', "R", "T", "main", "(2 ^ 70)", "0", "c", "(-1)", "1e300"],
}
CONTROL = [
    *["(<same> | <same>)", "(<test> & <same>)"] * 3,
    "(<same> | <same> | <same>)",
    "(<any>, <test>, <same>)",
    "1(<same>, <any>)",
    "(1 | -1)(<same>, <same>)",
    "(<same> \\ <small>)",
    "((|(<same>)) \\ 4)",
    "(if <test> then <same>)",
    "(if <test> then\n<same>\nelse\n<same>)",
    "(case <any> of {\n<any>: <same>\n<int>: <same>\ndefault: <same>\n})",
    "(case <int> of {\n1: <same>\n2 | 3: <same>\n})",
    "{\n<any>\n<same>\n}",
    "{\n<test>\n<any>\n<same>\n}",
    *["(<str> ? <same>)"] * 2,
    "(\\<same>)",
    *["LOOP", "EXIT", "CALL", "CREATE"] * 2,
]
LOOPS = [
    "(every <any> do\n<any>)",
    "(every <test>)",
    "(every <int=> := <int> do {\n<any>\nif <test> then EXIT\n})",
    "(while more() & <test> do\n<any>)",
    "(while more() & <test>)",
    "(until (not more()) | <test> do\n<any>)",
    "(repeat {\nmore() | break &fail\n<any>\n<any>\n})",
]
FORMS = {
    "int": [
        *["(<int> + <int>)", "(<int> - <int>)", "(<int=> := <int>)", "(<int=> <- <int>)"] * 2,
        *["(<int> * 2)", "(<int> / 2)", "(<int> % 3)", "(-<int>)", "(<int> / -3)", "(.<int>)"],
        *["(<int> < <int>)", "(<int> = <int>)", "(<int> ~= <int>)", "(<int> >= <int>)"],
        *["(<small> to <small>)", "(<small> to <small> by (2 | -1))", "(seq(<small>) \\ 3)"],
        *["(*<str>)", "(*<list>)", "(?4)", "abs(<int>)", "integer(<number>)", "iand(<int>, 6)"],
        *["upto(<cset>)", "many(<cset>)", "any(<cset>)", "find(<short>)", "match(<short>)"],
        *["pos(<small>)", "upto(<cset>, <str>)", "find(<short>, <str>, <small>)"],
        *["many(<cset>, <str>, <small>)", "any(<cset>, <str>)", "match(<short>, , <small>)"],
        *["get(Q)", "pull(Q)", "pop(Q)", '"+"(<int>, <int>)', "<int=>", "<int=>"],
        "show(<int>)",
    ],
    "int=": [
        *["<list>[<small>]", "(!<list> \\ 5)", "(?<list>)", "T[<key>]", "R[1]", 'R["count"]'],
        *["(<int=> | <int=>)", "(if <test> then <int=> else <int=>)", "1(<int=>, <any>)"],
        *["(<int=> := <int>)", "(<int=> +:= <int>)", "(<int=> <:= <int>)", "(<int=> <- <int>)"],
        *["(<int=> :=: <int=>)", "(<int=> <-> <int=>)", "the_gi()", "(each(<list>) \\ 5)"],
        *["(<test> & <int=>)", "(<str> ? <int=>)", "(\\<int=>)", "(<int=> &:= <int>)"],
    ],
    "str": [
        *["(<str> || <short>)", "(<short> || <str>)", "(<str=> := <str>)", "(<str=> <- <str>)"],
        *["tab(<small>)", "move(<small>)", "tab(upto(<cset>))", "tab(many(<cset>))"] * 2,
        *["tab(any(<cset>))", "tab(find(<short>))", "tab(match(<short>))", "(=<short>)", "tab(0)"],
        *["<str>[<small>]", "<str>[<small>:<small>]", "<str>[<small>+:2]", "(!<str> \\ 4)"],
        *["(<str> == <str>)", "(<str> << <str>)", "(<str> ~== <short>)", "(?<str>)"],
        *["reverse(<str>)", "string(<int>)", "left(<str>, 3)", 'map(<str>, "ab", "ba")'],
        *["type(<any>)", "trim(<str>)", "<str=>", "<str=>", "(&subject := <str>)", "show(<str>)"],
        *["(<str=>[<small>] := <short>)", "(<str=>[1:<small>] <- <short>)", "map(<str>)"],
        *["(s[<small>] <- <short>)", "(s[<small>] :=: s[<small>])", "(t[2+:<small>] := <short>)"],
        *["((!t :=: ?t) \\ 3)", "((!s := <short>) \\ 3)", '("a" | "b" | "cab" | "")'],
    ],
    "str=": [
        *["(<str=> | <str=>)", "(<str=> ||:= <short>)", "(<str=> ?:= <str>)", "R[2]"],
        *["(s := s || <short> || <short>)", "(gs := gs || <short>)", '[s, "a"][<small>]'],
        *["(<str=> :=: <str=>)", "(<str=> <-> <str=>)", "(<test> & <str=>)"],
    ],
    "any": [
        *["<int>", "<str>"] * 4,
        *["<test>", "<number>", "(<any=> := <any>)", "(<any=> <- <any>)", "<any=>", "show(<any>)"],
        *[
            "(n := <number>)",
            "put(<list>, <int>)",
            "push(Q, <int>)",
            "[<any>, <any>][<small>]",
        ],
        *["insert(S, <key>)", "delete(S, <key>)", "member(S | T, <key>)", "(!sort(S) \\ 4)"],
        *["insert(T, <key>, <int>)", "(key(T) \\ 4)", "box(<any>, <any>).text", "twice(<any>)"],
        *["(c := create BODY)", "(@c)", "(c := ^c)", "(<any> @ c)", "twice ! [<any>]", "<cset>"],
        *["(L := <list>)", "(twice | show)(<any>)"],
    ],
    "any=": ["(<any=> | <any=>)", "(/<any=>)", "(\\<any=>)", "(<any=> :=: <any=>)", "R[-1]"],
    "number": [
        *["(<number> + <number>)", "(<number> * 2)", "(<number> < <number>)", "(-<number>)"],
        *["(<number> / 2)", "(n +:= <number>)", "(<number> % 3)", "(<number> - <int>)", "<int>"],
    ],
    "test": [
        *["<int>", "<str>", "<any>", "(not <test>)", "(<int> < <int>)", "(<any> === <any>)"],
        *["(<test> & <test>)", "(<test> | <test>)", "(<any> ~=== <any>)", "(<number> = <number>)"],
    ],
    "cset": ["(<cset> ++ <cset>)", "(<cset> -- <cset>)", "(<cset> | <cset>)"],
    "list": ["[<int>, <int>]", "copy(<list>)", "<list>[1:<small>]", "sort(<list>)", "(L | GL)"],
    "short": ["<str>[1]", "(<short> | <short>)", "tab(any(<cset>))"],
}
OTHER_NAMES = {
    "small": ["0", "1", "2", "3", "-1", "(<int> % 5)"],
    "key": ["1", "<int>", "<number>"],
}
CASES = [
    *["every show(EXPRESSION \\ 10)"] * 4,
    "every EXPRESSION \\ 10",
    "every x := EXPRESSION \\ 10 do\nshow(x)",
    "EXPRESSION",
    "show(EXPRESSION | 99)",
]
KINDS = ("int", "str", "any")


class _Maker:
    def __init__(self, seed, depth, errors):
        self.rng = random.Random(seed)
        self.depth = depth
        self.errors = errors
        self.procedures = {kind: [] for kind in KINDS}
        self.loops = []
        """The kind of each enclosing loop."""
        self.gives = None
        """The kind that the procedure gives; None inside `create`."""

    def fill(self, form, kind, depth):
        def part(found):
            if found[0] == "EXIT":
                return self.exit(depth - 1)
            if found[0] == "BODY":
                return self.body("any", depth - 1)
            return self.make(kind if found[1] == "same" else found[1], depth - 1)

        return re.sub(r"<([a-z]+=?)>|EXIT|BODY", part, form)

    def make(self, kind, depth):
        rng = self.rng
        if rng.random() < self.errors:
            return rng.choice(LEAVES["wrong"])
        if kind in OTHER_NAMES:
            return self.fill(rng.choice(OTHER_NAMES[kind]), kind, depth)
        stop = 0.5 if kind not in (*KINDS, "test") else 0.25 * (depth < self.depth - 1)
        if depth <= 0 or rng.random() < stop:
            return rng.choice(LEAVES[kind])
        if kind not in KINDS or rng.random() < 0.55:
            return self.fill(rng.choice(FORMS[kind]), kind, depth)
        form = rng.choice(CONTROL)
        if form == "LOOP":
            self.loops.append(kind)
            text = self.fill(rng.choice(LOOPS), kind, depth)
            self.loops.pop()
            return text
        if form == "CALL":
            names = self.procedures[kind] or ["1"]
            form = f"{rng.choice(names)}(<same>, <int>)"
        elif form == "CREATE":
            body = self.body(kind, depth - 1)
            return rng.choice([f"(@create {body})", f"(|@(c := create {body}) \\ 2)"])
        elif form == "EXIT":
            form = "(if <test> then EXIT else <same>)"
        return self.fill(form, kind, depth)

    def body(self, kind, depth):
        outer = self.loops, self.gives
        self.loops, self.gives = [], None
        text = self.make(kind, depth)
        self.loops, self.gives = outer
        return text

    def exit(self, depth):
        """An expression that leaves, or fails."""
        if self.loops and self.rng.random() < 0.8:
            if self.rng.random() < 0.3:
                return "next"
            kind = self.loops.pop()
            value = "" if kind == "any" and self.rng.random() < 0.5 else self.make(kind, depth)
            self.loops.append(kind)
            return f"(break {value})"
        if self.gives is None:
            return "&fail"
        word = self.rng.choice(["return", "suspend", "suspend", "fail"])
        if word == "suspend":
            # It is a loop, which `break` would leave with a value of any kind.
            outer, self.loops = self.loops, []
            text = f"(suspend {self.make(self.gives, depth)})"
            self.loops = outer
            return text
        return word if word == "fail" else f"(return {self.make(self.gives, depth)})"

    def procedure(self, name, kind, depth):
        self.gives = kind
        own = {"int": "j", "str": "t", "any": "y"}[kind]
        steps = [
            "more() | fail",
            f"{own} := first; i := second",
            self.make("any", depth),
            f"{self.rng.choice(['return', 'suspend', 'suspend'])} {self.make(kind, depth)}",
        ]
        self.procedures[kind].append(name)
        return _declaration(f"{name}(first, second)", steps)

    def case(self, number, depth):
        self.gives = "any"
        expression = self.make(self.rng.choice(KINDS), depth)
        steps = [self.rng.choice(CASES).replace("EXPRESSION", expression), STATE]
        return _declaration(f"case{number}()", steps)


def _declaration(heading, steps):
    lines = "".join(f"   {line}\n" for step in steps for line in step.split("\n"))
    return f"procedure {heading}\n{LOCALS}{lines}end\n"


def program(seed, cases=20, *, depth=5, errors=0.0, errors_as_failure=False, trace=False):
    """A program's text. `errors` is the chance that an operand is of the wrong type.

    A `errors_as_failure` program sets `&error`, and one with `trace` sets `&trace`.
    """
    maker = _Maker(seed, depth, errors)
    parts = [PRELUDE]
    for number in range(min(3 + cases // 10, 9)):
        parts.append(maker.procedure(f"p{number}", KINDS[number % 3], depth - 2))
    parts += [maker.case(number, depth) for number in range(1, cases + 1)]
    steps = ["start := integer(args[1]) | 1"]
    steps += ["&error := -1"] * errors_as_failure + ["&trace := -1"] * trace
    steps += [
        f"if start <= {number} then every reset({number}) & show(case{number}() \\ 10)"
        for number in range(1, cases + 1)
    ]
    body = "".join(f"   {step}\n" for step in steps)
    return "\n".join([*parts, f"procedure main(args)\n   local start\n{body}end\n"])
