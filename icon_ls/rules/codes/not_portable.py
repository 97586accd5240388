"""Extensions that icont rejects. They are reported only with the `strict` setting."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.model import Finding, Rule
from icon_ls.rules.view import ProcedureView
from icon_runtime.syntax import tree
from icon_runtime.syntax.checks import unportable


def check(view: ProcedureView) -> Iterator[Finding]:
    if view.nodes(tree.Capture):
        yield from (Finding(each.span, each.message) for each in unportable(view.procedure))


RULE = Rule(
    "not-portable",
    "A captured expression, under `strict`",
    "Captured expressions, `$expr`, are an extension that `icont` rejects. They are reported "
    "only with the `strict` setting or `icon-ls check --strict`. A co-expression or a procedure "
    "is the portable way to put off an evaluation.",
    wrong="""
procedure main()
   local digits
   digits := $(0 to 9)
   every write(!digits)
end
""",
    right="""
procedure main()
   local digits
   digits := create 0 to 9
   while write(@digits)
end
""",
    check=check,
    severity="error",
)
