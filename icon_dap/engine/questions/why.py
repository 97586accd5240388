"""`:why`: follows a failure down to the operation that started it.

A *dead end* is an operation that fails by itself, such as `3 > 5` or a call that gives no result.
An expression's failure is explained by its last dead end, and the earlier ones are the alternatives
that it tried. If the dead end is a call or an activation, the explanation goes on inside it.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import dropwhile, islice
from typing import NamedTuple

from icon_dap.engine.inspect.stacks import CallFrame, title
from icon_dap.engine.questions.answers import Answer, Step, step, where, with_values
from icon_dap.engine.questions.events import Event, How, Target
from icon_dap.engine.questions.operands import inner, is_dead_end, is_statement
from icon_dap.engine.questions.past import Past
from icon_dap.engine.questions.subjects import Subject, call_key
from icon_dap.engine.running.build import WAITING_SITE, span_of
from icon_dap.engine.running.moments import END, Moment
from icon_runtime.inspection.display import quoted
from icon_runtime.inspection.narration import contains
from icon_runtime.machine.code import Port
from icon_runtime.syntax import tree

_MOST_ALTERNATIVES = 8
"""How many of the alternatives of one expression are listed."""
_LINKS_AT_EACH_END = 12
"""How much of a very long chain is shown."""
_MOST_SEARCHES = 6
"""How many more searches may be made for the dead ends of one expression."""
_MOST_CALLERS = 3
_ENDS = (Port.FAILED, Port.EXHAUSTED)
_WAYS_OUT = (tree.Return, tree.Suspend, tree.Break)


class _Link(NamedTuple):
    """One cause in a chain."""

    event: Event
    text: str = ""
    """Empty for an operation that failed, which is put into words only if it is shown."""
    tried: Iterator[Event] = iter(())
    """The dead ends that came before this one, newest first."""


def why(past: Past, call: CallFrame, line: int | None = None) -> Answer:
    """The causes of a call's latest failure, or of its latest on one line of its procedure.

    If no line is given and nothing has failed in the call, its nearest callers are tried.
    """
    calls = past.stacks.calls(past.stacks.activations[0])
    outer = [*dropwhile(lambda each: each is not call, calls)][1:] if line is None else []
    on_line = "" if line is None else f" on line {line}"
    nothing = f"nothing has failed{on_line} in this call of {title(call.frame.routine)}"
    for each in call, *outer[:_MOST_CALLERS]:
        if failure := _latest_failure(past, each, line):
            break
    else:
        return Answer("No failure", [], nothing)
    site, name = past.site(failure), title(each.frame.routine)
    steps, left_out = _steps(past, _chain(past, failure))
    ending = past.stacks.run.ending
    notes = [
        "" if each is call else f"{nothing}, so this is the latest failure in {name}",
        "a run-time error is not a failure: ask for the origin of its offending value"
        if ending and ending.error and line is None
        else "",
        left_out,
    ]
    subject = name if site.port in _ENDS else quoted(site.node)
    return Answer(f"Why {subject} failed", steps, "; ".join(filter(None, notes)))


def _latest_failure(past: Past, call: CallFrame, line: int | None) -> Event | None:
    sites, origins = past.build.sites, past.build.origins
    is_at_port = past.present != END and past.present.site != WAITING_SITE
    is_leaving = is_at_port and past.site(past.present).port in _ENDS
    if is_leaving and line is None and call is past.stacks.top():
        return past.at(past.present)
    ports = (
        number
        for number in past.ports_of(call.frame.routine.name)
        if line in (None, origins.of(span_of(sites[number])).line)
        or sites[number].port is Port.CALL
    )
    return past.latest_failure(call_key(past.stacks, call), ports)


def why_unchanged(past: Past, subject: Subject) -> Answer:
    """The causes of the failure of the latest assignment to a variable."""
    writes = past.writes(Target(subject.place), None, 1)
    if writes and writes[-1].how is How.FAILED:
        heading = f"Why {subject.name} is still {subject.value}"
        return Answer(heading, *_steps(past, _chain(past, past.at(writes[-1].moment))))
    note = f"no assignment has failed since {subject.name} got its value"
    return Answer("No failure", [], f"{note}: ask for its origin or its history")


def first_cause(past: Past, failure: Moment) -> Step | None:
    """The operation that led to the failure at a moment, if it is not the one at that moment."""
    links = _chain(past, start := past.at(failure))
    causes = [each for each in links if past.site(each.event).port not in _ENDS]
    return _step(past, causes[-1]) if causes and causes[-1].event.moment != start.moment else None


def root_cause(past: Past, failure: Moment) -> tuple[Step, list[Step]]:
    """The last step of the chain for a failure, and the alternatives before it, newest first."""
    last = _chain(past, past.at(failure))[-1]
    tried = islice(last.tried, _MOST_ALTERNATIVES)
    return _step(past, last), [_alternative(past, each) for each in tried]


def failed_alternative(past: Past, result: Event, node: tree.Alternation) -> Step | None:
    """Why the left side of `a | b` gave nothing, when the right side has just given a result."""
    dead_ends = _dead_ends(past, result, node)
    last = next((each for each in dead_ends if contains(node.left, past.site(each).node)), None)
    return _alternative(past, last) if last else None


def _steps(past: Past, chain: list[_Link]) -> tuple[list[Step], str]:
    steps, notes = list[Step](), []
    if (skipped := len(chain) - 2 * _LINKS_AT_EACH_END) > 0:
        del chain[_LINKS_AT_EACH_END:-_LINKS_AT_EACH_END]
        notes.append(f"{skipped} steps in the middle are left out")
    for link in chain:
        tried = list(islice(link.tried, _MOST_ALTERNATIVES + 1))
        if len(tried) > _MOST_ALTERNATIVES:
            at = where(past, _step(past, link))
            notes.append(f"only the last {_MOST_ALTERNATIVES} alternatives before {at} are listed")
        steps += (_alternative(past, each) for each in reversed(tried[:_MOST_ALTERNATIVES]))
        steps.append(_step(past, link))
    return steps, "; ".join(dict.fromkeys(notes))


def _alternative(past: Past, event: Event) -> Step:
    text, chain = f"tried first: {_operation_failed(past, event)}", _chain(past, event)
    if len(chain) > 1:
        cause = _step(past, chain[-1])
        text += f"; because {cause.text} ({where(past, cause)})"
    return step(past, event, text, depth=1)


def _step(past: Past, link: _Link) -> Step:
    return step(past, link.event, link.text or _operation_failed(past, link.event))


def _operation_failed(past: Past, event: Event) -> str:
    site = past.site(event)
    text = f"{quoted(site.node)} failed"
    if event.results:
        text = (
            f"{quoted(site.node)} ran out after {event.results} result{'s' * (event.results > 1)}"
        )
    if isinstance(site.node, tree.Case):
        text += f": no clause is for {past.operand(event, 0) or 'that value'}"
    elif values := with_values(past, event):
        text += f": {values}"
    return f"{text}, scanning {event.scan}" if event.scan else text


def _chain(past: Past, failure: Event) -> list[_Link]:
    """The causes of the failure at an event, outermost first. There is at least one."""
    chain: list[_Link] = []
    link: _Link | None = _Link(failure)
    while link:
        site = past.site(link.event)
        if site.port is Port.FAILED:
            shown, link = _procedure_failed(past, link.event)
        elif site.port is Port.EXHAUSTED:
            shown, link = _exhausted(past, link.event)
        elif site.port is Port.RESULT:
            shown, link = link, _behind_success(past, link.event)
        elif site.port is not Port.FAIL or is_dead_end(site, link.event.after, 0):
            if link.event is failure and site.port is not Port.DEPLETED:
                link = link._replace(tried=_dead_ends(past, failure, site.node))
            shown, link = link, _inside(past, link.event)
        else:
            whole, link = link, _last_dead_end(past, link.event, site.node)
            is_repeated = link and past.site(link.event).node is site.node
            shown = None if is_repeated else whole._replace(text=f"{quoted(site.node)} failed")
        chain += filter(None, [shown])
    return chain


def _inside(past: Past, dead_end: Event) -> _Link | None:
    """What made an operation fail, if it is a call, an activation or `not`."""
    node = past.site(dead_end).node
    if isinstance(node, tree.Not):
        return _success(past, dead_end, node.operand)
    before = past.previous(dead_end)
    while before and past.site(before).port is Port.LEAVE_SCAN:
        before = past.previous(before)
    port = past.site(before).port if before else None
    if before and before.caller == dead_end.call and port is Port.FAIL:
        # A captured expression has no port for its end.
        return _Link(before)
    is_callee = before and port is Port.FAILED and before.caller == dead_end.call
    return _Link(before) if before and (is_callee or port is Port.EXHAUSTED) else None


def _success(past: Past, after: Event, node: tree.Expr) -> _Link | None:
    """A link for a test whose success has led to a failure."""
    node = inner(node)
    if not tree.child_list(node):
        return None
    event = past.latest(after, after.call, past.procedure(after), node, Port.RESULT)
    if not event:
        return None
    values = with_values(past, event)
    return _Link(event, f"{quoted(node)} succeeded" + f": {values}" * bool(values))


def _behind_success(past: Past, success: Event) -> _Link | None:
    node = past.site(success).node
    return _last_dead_end(past, success, node) if isinstance(node, tree.Not) else None


def _exhausted(past: Past, event: Event) -> tuple[_Link, _Link | None]:
    text = f"create {quoted(past.site(event).node.body)} has no more results"
    # It may have run out at an earlier activation.
    body = inner(past.site(event).node.body)
    has_ports = bool(tree.child_list(body))
    end = has_ports and past.latest(event, event.call, past.procedure(event), body, Port.FAIL)
    return _Link(event, text), _last_dead_end(past, end, body) if end else None


def _procedure_failed(past: Past, event: Event) -> tuple[_Link | None, _Link | None]:
    """A link for a procedure's failure, if one is needed, and the link for its cause."""
    node, name = past.site(event).node, past.procedure(event)
    if isinstance(node, tree.Return):
        cause = _last_dead_end(past, event, node)
        return None if cause else _Link(event, f"{quoted(node)} failed"), cause
    if isinstance(node, tree.Fail):
        return _Link(event, f"{name} reached `fail`"), _behind_fail(past, event, node)
    if not any(isinstance(each, tree.Return | tree.Suspend) for each in tree.walk(node)):
        return _Link(event, f"{name} reached its end: it has no `return` or `suspend`"), None
    return _Link(event, f"{name} reached its end"), _last_dead_end(past, event, None)


def _behind_fail(past: Past, event: Event, node: tree.Node) -> _Link | None:
    """What led to `fail`: the nearest test or alternative that it depends on."""
    parents = past.parents(event)
    while parent := parents.get(node):
        match parent:
            case tree.If() if node is parent.then:
                return _success(past, event, parent.condition)
            case tree.Conjunction() if node is parent.right:
                return _success(past, event, parent.left)
            case tree.If() if node is parent.otherwise:
                return _last_dead_end(past, event, parent)
            case tree.Alternation() if node is parent.right:
                while isinstance(outer := parents[parent], tree.Alternation):
                    parent = outer
                return _last_dead_end(past, event, parent)
            case tree.Case():
                return _chosen_clause(past, event, parent)
        node = parent
    return _last_dead_end(past, event, None)


def _chosen_clause(past: Past, event: Event, case: tree.Case) -> _Link | None:
    subject = inner(case.subject)
    port = Port.RESULT if tree.child_list(subject) else Port.START
    node = subject if port is Port.RESULT else case
    chosen = past.latest(event, event.call, past.procedure(event), node, port)
    value = chosen and (chosen.value if port is Port.RESULT else chosen.operands[0])
    return (
        _Link(chosen, f"the clause was chosen because {quoted(subject)} was {value}")
        if chosen
        else None
    )


def _last_dead_end(past: Past, end: Event, within: tree.Node | None) -> _Link | None:
    """The last dead end in the evaluation of a node, or else in a call, that leads up to an event.

    If there is none, it is the generator that ran out first.
    """
    dead_ends = _dead_ends(past, end, within, or_depleted=True)
    last = next(dead_ends, None)
    return _Link(last, "", dead_ends) if last else None


def _dead_ends(
    past: Past, end: Event, within: tree.Node | None, *, or_depleted: bool = False
) -> Iterator[Event]:
    """The dead ends since a node, or else the call, was last started or resumed. Newest first."""
    depleted = None
    for event in past.earlier(end, end.call, past.ports_of(past.procedure(end)), _MOST_SEARCHES):
        site = past.site(event)
        is_start = site.node is within and site.port in (Port.START, Port.RESUME)
        if site.port in (Port.CALL, Port.RESUMED) or is_start:
            break
        if is_dead_end(site, event.after, event.results):
            if _matters(past, event, within):
                or_depleted = False
                yield event
        elif site.port is Port.DEPLETED and event.results and _matters(past, event, within):
            depleted = depleted or event
    if or_depleted and depleted:
        yield depleted


def _matters(past: Past, event: Event, within: tree.Node | None) -> bool:
    """Whether a node could have led to a result. Most statements are only for their effects."""
    parents, node = past.parents(event), past.site(event).node
    while node is not within and (parent := parents.get(node)):
        if is_statement(node, parent):
            return any(isinstance(each, _WAYS_OUT) for each in tree.walk(node))
        node = parent
    return True
