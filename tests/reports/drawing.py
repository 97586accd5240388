"""Reading a picture back from Graphviz, so that tests see what a user would."""

import re
import shutil
from typing import NamedTuple
from xml.etree import ElementTree

from support.commands import execute
from support.needs import missing

SVG = "{http://www.w3.org/2000/svg}"


class Drawing(NamedTuple):
    boxes: list[list[str]]
    """The text of each cell, without serial numbers. The first box is the value's own."""
    arrows: list[tuple[int, int]]
    """Indexes of boxes, in order."""
    caption: str


def draw(dot):
    if not shutil.which("dot"):
        missing("Graphviz is not installed (Debian: graphviz)")
    drawn = execute(["dot", "-Tsvg"], stdin=dot)
    assert (drawn.status, drawn.stderr) == (0, ""), drawn.stderr
    graph = ElementTree.fromstring(drawn.stdout.encode("latin-1")).find(f"{SVG}g")
    boxes, arrows = {}, []
    for group in graph.iterfind(f"{SVG}g"):
        title = group.findtext(f"{SVG}title")
        numbers = tuple(int(n) - 1 for n in re.findall(r"\bs(\d+)", title))
        if title.startswith("start"):
            continue
        if group.get("class") == "edge":
            arrows.append(numbers)
        else:
            boxes[numbers] = [re.sub(r"_\d+", "", t.text) for t in group.iter(f"{SVG}text")]
    caption = graph.findtext(f"{SVG}text", "")
    return Drawing([boxes[key] for key in sorted(boxes)], sorted(arrows), caption)
