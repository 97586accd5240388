"""A shape: what is known of an expression's result sequence before it runs."""

from __future__ import annotations

from math import inf
from typing import NamedTuple

from icon_runtime.analysis.domain import typesets
from icon_runtime.analysis.domain.counts import NEVER, Count


class Shape(NamedTuple):
    """What holds for every evaluation of an expression, unless an error or an exit cuts it short.

    `find("a", s)` has `least=0`, `most=None` and `types={"integer"}`: in `words`, "0 or more
    results". A shape is the public form of an `AbstractResult`.
    """

    least: int
    """The sequence does not run out before this many results."""
    most: int | None
    """None if there is no bound."""
    endless: bool
    """True if there is always another result, as for `seq()`."""
    returns: bool
    """False if the expression neither produces a result nor fails."""
    types: frozenset[str]
    """The results' types. A variable has those of its values when produced or dereferenced."""
    variable: bool
    """Whether a result may be a variable."""
    ends: bool = True
    """False if the expression never fails, however often it is resumed."""

    @property
    def can_fail(self) -> bool:
        """Whether the expression can fail without producing a result."""
        return self.ends and self.least == 0

    @property
    def generates(self) -> bool:
        return self.most is None or self.most > 1

    @property
    def always_fails(self) -> bool:
        return self.returns and self.most == 0

    @property
    def words(self) -> str:
        least, most = self.least, self.most
        if not self.returns:
            return "never returns"
        if self.endless:
            return "endless"
        if most is None:
            return f"{least} or more results"
        if most == 0:
            return "always fails"
        if most == 1:
            return "exactly 1 result" if least else "0 or 1 result"
        return f"exactly {most} results" if least == most else f"{least} to {most} results"


def shape_of(count: Count, types: int, variable: bool) -> Shape:
    endless = count.least == inf
    return Shape(
        1 if endless else int(count.least),
        None if count.most == inf else int(count.most),
        endless,
        count != NEVER,
        typesets.names_of(types & typesets.ANY if count.most else 0),
        variable and count.most > 0,
        count.ends,
    )
