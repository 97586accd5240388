"""What happens at each port, in words."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

from icon_runtime.inspection.display import quoted, readable
from icon_runtime.machine.code import Port, Site
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import Value
from icon_runtime.machine.values.variables import peek
from icon_runtime.syntax import tree

_MAX_CHARACTERS = 60
_MAX_ARGUMENTS = 8


def contains(outer: tree.Node, inner: tree.Node) -> bool:
    a, b = outer.span, inner.span
    return a.source is b.source and a.start <= b.start and b.end <= a.end


def is_redundant(site: Site, previous: Site | None) -> bool:
    """Whether a port repeats what adjacent ports say, so that steps and traces skip it.

    FAIL repeats the same expression's REJECT or DEPLETED, and APPLY is covered by the call's START
    and RESULT.
    """
    return site.port is Port.APPLY or (
        site.port is Port.FAIL
        and previous is not None
        and previous.node is site.node
        and previous.port in (Port.REJECT, Port.DEPLETED)
    )


def is_generator(site: Site) -> bool:
    """At a `RESULT` or `RESUME` port: whether the expression's own operation is suspended."""
    return bool(site.suspended) and site.suspended[-1].node is site.node


def describe(site: Site, value: Value) -> str:
    """A sentence for a port and its value. Precondition: the program is stopped at that port."""
    node, text = site.node, quoted(site.node)
    name = site.routine.name if site.routine else ""
    match site.port:
        case Port.START:
            return f"starting {text}"
        case Port.RESULT:
            return f"{text} produced {_shown(value)}"
        case Port.RESUME:
            return f"resuming {text}"
        case Port.REJECT if isinstance(node, tree.Binary | tree.Augmented) and len(value) == 2:
            left, right = map(_shown, value)
            return f"{text} failed" if node.op == "@" else f"{left} {node.op} {right} failed"
        case Port.DEPLETED if value and _can_retry(site):
            return f"{text} has no more results for these operands{_restoration_note(node)}"
        case Port.DEPLETED if value:
            return f"{text} failed: no more results after {value}{_restoration_note(node)}"
        case Port.REJECT | Port.DEPLETED if _can_retry(site):
            return f"{text} failed for these operands"
        case Port.FAIL if isinstance(node, tree.LOOPS):
            return f"{text} is done, and so failed"
        case Port.FAIL | Port.REJECT | Port.DEPLETED:
            return f"{text} failed"
        case Port.APPLY:
            callee, arguments = value
            title = callee if isinstance(callee, str) else getattr(callee, "name", _shown(callee))
            return f"calling {title}({listed(map(peek, arguments))})"
        case Port.AGAIN:
            return f"{text} goes round again"
        case Port.CALL:
            return f"{name} was called"
        case Port.RETURN:
            return f"{name} returns {_shown(value)}"
        case Port.SUSPEND:
            return f"{name} suspends {_shown(value)}"
        case Port.RESUMED:
            return f"{name} was resumed"
        case Port.FAILED:
            return f"{name} fails" + " by reaching its end" * isinstance(node, tree.Procedure)
        case Port.ENTER_SCAN:
            return f"entering the scan of {_shown(M.subject)} at position {M.pos}"
        case Port.LEAVE_SCAN:
            return f"leaving the scan of {_shown(M.subject)} at position {M.pos}"
        case Port.ACTIVATE:
            return f"{_coexpression(M.current)} activates {_coexpression(value)}"
    outcome = f"produces {_shown(value)} for" if site.port is Port.PRODUCE else "fails back to"
    return f"{_coexpression(M.current)} {outcome} {_coexpression(M.current.source)}"


def listed(arguments: Iterable[Value], characters: int = _MAX_CHARACTERS) -> str:
    shown = [readable(each, characters) for each in islice(arguments, _MAX_ARGUMENTS + 1)]
    return ", ".join(shown[:_MAX_ARGUMENTS] + ["…"] * (len(shown) > _MAX_ARGUMENTS))


def _can_retry(site: Site) -> bool:
    """Whether an operand is still suspended, so that the expression may yet have a result."""
    return bool(site.suspended) and contains(site.node, site.suspended[-1].node)


def _restoration_note(node: tree.Expr) -> str:
    """A clause that says what backtracking into `node` has restored, or "" if nothing."""
    match node:
        case tree.Unary(op="=") | tree.Call(callee=tree.Name(name="tab" | "move")):
            return f"; &pos is {M.pos} again"
        case tree.Assignment(op="<-"):
            return f"; {quoted(node.target)} is as it was"
        case tree.Assignment(op="<->"):
            return "; the exchange is undone"
    return ""


def _shown(value: Value) -> str:
    return readable(value, _MAX_CHARACTERS)


def _coexpression(value: Value) -> str:
    return "&main" if value is M.main else _shown(value)
