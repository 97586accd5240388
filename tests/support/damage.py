"""Random damage to a source, of the kinds that typing does."""

import re

from icon_runtime.syntax.tokens import OPERATORS, RESERVED

PIECE = re.compile(r"""#.*|"(?:[^"\\\n]|\\.)*"|\w+|\s+|.""")
# A lone `$` is left out: it captures an expression, which icont does not know.
INSERTIONS = [
    *sorted(RESERVED),
    *sorted(op for op in OPERATORS if op not in ("$", "$(")),
    *["x", "1", "2r", "16rFg", "1e", "1.e5", '"', "'", "\\", "_\n", "\n", "\n", "#", "`", "&foo"],
    *["\n$else\n", "\n$endif\n", "\n$ifdef x\n", "\n$define i (\n", "\n#line", "local s\n"],
]


def damage(text, generator):
    pieces = PIECE.findall(text)
    places = [index for index, piece in enumerate(pieces) if not piece.startswith("#")]
    for _ in range(generator.choice([1, 1, 1, 2])):
        here, there = generator.choice(places), generator.choice(places)
        inserted = generator.choice(INSERTIONS)
        match generator.randrange(6):
            case 0:
                pieces[here] = ""
            case 1:
                pieces[here] = f" {inserted} "
            case 2:
                pieces[here] += generator.choice([inserted, f" {inserted} "])
            case 3:
                pieces[here], pieces[there] = pieces[there], pieces[here]
            case 4:
                pieces[here] += "\n"
            case 5:
                lines = "".join(pieces).split("\n")
                line = lines.pop(generator.randrange(len(lines)))
                lines.insert(generator.randrange(len(lines)), line)
                return "\n".join(lines)
    return "".join(pieces)
