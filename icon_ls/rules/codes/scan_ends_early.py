"""`s ? a & b`, where `b` was meant to be part of the scan."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.conditions import terms
from icon_ls.rules.model import Finding, Fix, Rule, enclosing
from icon_ls.rules.scanning import is_in_scan, scan_body, uses_subject
from icon_ls.rules.view import ProcedureView, quote
from icon_runtime.syntax import tree


def check(view: ProcedureView) -> Iterator[Finding]:
    found: list[Finding] = []
    explained: set[tree.Node] = set()
    for chain in view.reachable(tree.Conjunction):
        if isinstance(view.parents[chain], tree.Conjunction) or is_in_scan(view, chain):
            continue
        parts = terms(chain, tree.Conjunction)
        scans = [index for index, each in enumerate(parts) if scan_body(each)]
        for start, end in zip(scans, [*scans[1:], len(parts)], strict=False):
            later = [(each, _outside_scans(view, each)) for each in parts[start + 1 : end]]
            if strays := [(each, uses) for each, uses in later if uses]:
                explained.update(use for _, uses in strays for use in uses)
                found.append(_finding(parts[start], strays[0][1][0], strays[-1][0]))
    # A procedure that also matches elsewhere, outside any scan, works on its caller's subject.
    if found and explained.issuperset(_outside_scans(view, view.procedure)):
        yield from found


def _outside_scans(view: ProcedureView, node: tree.Node) -> list[tree.Node]:
    return [e for e in tree.walk(node) if uses_subject(view, e) and not is_in_scan(view, e)]


def _finding(scan: tree.Expr, use: tree.Node, last: tree.Expr) -> Finding:
    body = scan_body(scan)
    assert body
    message = (
        f"the scan ends at the `&` before this, since `{scan.mark.text}` binds more tightly, so "
        f"{quote(use)} does not work on its subject"
    )
    edits = enclosing(body.span.through(last.span), "(", ")")
    return Finding(use.span, message, (Fix("Extend the scan with parentheses", edits),))


RULE = Rule(
    "scan-ends-early",
    "`s ? a & b`, where `b` is outside the scan",
    "`&` binds less tightly than `?`, so `s ? a & b` is `(s ? a) & b`. By the time `b` is "
    "evaluated, the earlier subject is back. This is not reported inside another scan, nor in a "
    "procedure that matches on its caller's subject elsewhere.",
    wrong="""
procedure value(setting)
   setting ? tab(find("=") + 1) & return tab(0)
end
""",
    right="""
procedure value(setting)
   setting ? (tab(find("=") + 1) & return tab(0))
end
""",
    check=check,
    fix="Puts parentheses around all that uses the subject.",
)
