"""The `icon/state` request: a call's scans and generators, and the activation stack, as data."""

from __future__ import annotations

from icon_dap.engine.inspect.rows import around, results_so_far, role, shown_scans
from icon_dap.engine.inspect.stacks import CallStacks, source_text
from icon_dap.protocol.messages import Arguments, Message
from icon_dap.session.context import RequestContext
from icon_dap.session.requests.registry import handles
from icon_runtime.inspection.display import quoted
from icon_runtime.machine.reporting.image import image

_MOST_ACTIVATIONS = 100


def _activations(stacks: CallStacks) -> list[Message]:
    """The activation stack. A very deep one is cut short, but still ends with `&main`."""
    chain = list(enumerate(stacks.activations))
    del chain[_MOST_ACTIVATIONS:-1]
    return [
        {
            "name": f"{role(each, index)} {image(each).partition('(')[0]}",
            "text": source_text(each),
            "count": each.size,
            "threadId": each.serial,
        }
        for index, each in chain
    ]


@handles("icon/state")
def _state(context: RequestContext, arguments: Arguments) -> Message:
    call, scans, generators = context.call_or_top(arguments), [], []
    for scan in shown_scans(call):
        subject, pos = scan.subject.get(), scan.pos.get()
        before, after = around(subject, pos)
        scans.append({"before": before, "after": after, "pos": pos, "length": len(subject)})
    for each in call.generators:
        waits_at = context.shown(each.waits_at)
        generators.append(
            {
                "text": quoted(each.generator.node),
                "path": context.positions.source(waits_at.source).get("path", ""),
                **context.positions.start(waits_at),
                "results": results_so_far(each),
                "count": each.total,
            }
        )
    return {
        "happened": context.debugger.stop_description,
        "scans": scans,
        "generators": generators,
        "coexpressions": _activations(context.debugger.stacks),
    }
