"""On damaged library files, we and icont agree on whether there is an error.

ICON_DAMAGE_COUNT sets the number of files tried.
"""

import os
import random
import re

from icon_runtime.program.loader import Loader, SearchPath
from icon_runtime.syntax import files
from icon_runtime.syntax.tokens import OPERATORS, RESERVED
from support.commands import execute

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


def test_damaged_files(ipl, icont, tmp_path):
    generator = random.Random(1)
    texts = [path.read_text("latin-1") for path in sorted(ipl.glob("*.icn"))]
    # The symbols that are predefined depend on how icont was built.
    texts = [text for text in texts if len(text) < 9000 and not re.search(r"\$if|\$incl", text)]
    search = SearchPath(tmp_path)
    disagreements, rejected = [], 0
    count = int(os.environ.get("ICON_DAMAGE_COUNT", "600"))
    for number in range(count):
        path = tmp_path / f"damaged{number}.icn"
        path.write_text(damage(generator.choice(texts), generator), "latin-1")
        theirs = execute([icont, "-s", "-c", path.name], cwd=tmp_path)
        program = Loader(search).load(files.read(path))
        ours = [str(each) for each in program.problems if each.code != "unresolved-link"]
        rejected += bool(theirs.status)
        if bool(theirs.status) != bool(ours):
            disagreements.append((path.name, theirs.stderr[:200], ours[:2]))
    assert disagreements == []
    assert 0.3 * count < rejected < 0.9 * count
