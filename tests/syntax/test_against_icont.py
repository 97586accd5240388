"""On damaged library files, we and icont agree on whether there is an error.

ICON_DAMAGE_COUNT sets the number of files tried.
"""

import os
import random
import re

from icon_runtime.program.loader import Loader, SearchPath
from icon_runtime.syntax import files
from support.commands import execute
from support.damage import damage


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
