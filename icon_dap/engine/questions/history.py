"""`:history`: the values that a variable has held, and where it got each."""

from __future__ import annotations

from icon_dap.engine.questions.answers import Answer, step
from icon_dap.engine.questions.events import How, Keyword, Target, Write
from icon_dap.engine.questions.past import Past
from icon_dap.engine.questions.subjects import Subject
from icon_runtime.inspection.display import quoted
from icon_runtime.machine.code import Port

MOST_VALUES = 50
_STRUCTURES = ("list", "table", "set", "record")


def history(past: Past, subject: Subject) -> Answer:
    """The latest values, oldest first."""
    writes = past.writes(Target(subject.place), None, MOST_VALUES + 1)
    real = [index for index, each in enumerate(writes) if each.how is not How.FAILED]
    notes = []
    if len(real) > MOST_VALUES:
        del writes[: real[1]]
        notes.append(f"these are the latest {MOST_VALUES} values: go to the first, and ask again")
    if not real:
        notes.append(f"the program has not assigned to {subject.name}, which is {subject.value}")
    elif not subject.is_default and not subject.value.is_same(writes[-1].value):
        by = "from the debugger" if past.has_edits else "in a way that could not be followed"
        notes.append(f"it has since been changed to {subject.value} {by}")
    if subject.value.kind.partition(" ")[0] in _STRUCTURES:
        notes.append("for changes inside it, ask about one of its parts, or set a data breakpoint")
    steps = [
        step(past, each, _told(past, subject, each), each.how is How.FAILED) for each in writes
    ]
    return Answer(f"History of {subject.name}", steps, "; ".join(notes))


def _told(past: Past, subject: Subject, write: Write) -> str:
    site, value, procedure = past.site(write), write.value or "(absent)", past.procedure(write)
    assert site.routine
    source = quoted(site.node)
    match write.how:
        case How.FAILED:
            return f"unchanged, because {source} failed"
        case How.UNDONE:
            return f"{value}, restored by backtracking into {source}"
        case How.CALLED if subject.name in site.routine.parameters:
            return f"{value}, as an argument of {procedure}"
        case How.CALLED:
            return f"{value}, when {procedure} was called"
        case How.MADE if site.port is Port.CALL:
            return f"{value}, in the list of arguments of {procedure}"
        case How.MADE if isinstance(subject.place, Keyword):
            return f"{value}, on entering {source}"
        case How.MADE:
            return f"{value}, when {source} made the structure"
        case How.COPIED:
            return f"{value}, copied by {source}"
    return f"{value}, by {source}"
