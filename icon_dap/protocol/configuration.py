"""The configuration requests, which the adapter saves so that a restarted program gets them too."""

from __future__ import annotations

from itertools import count

from icon_dap.protocol.messages import Arguments, Message
from icon_dap.protocol.paths import from_editor

_REQUIRED_FIELD: dict[str, tuple[str, type]] = {
    "setBreakpoints": ("line", int),
    "setFunctionBreakpoints": ("name", str),
    "setDataBreakpoints": ("dataId", str),
}
"""For each request that sets breakpoints, the field that every breakpoint must have."""
_OPTIONS: dict[str, type] = {
    **dict.fromkeys(("id", "column"), int),
    **dict.fromkeys(("condition", "hitCondition", "logMessage"), str),
}
BREAKPOINTS = tuple(_REQUIRED_FIELD)
CONFIGURATION = (*BREAKPOINTS, "setExceptionBreakpoints", "configurationDone")


def _checked(items: list[Arguments], required: str, kind: type) -> list[Arguments]:
    for each in items:
        each.need(required, kind)
        for option in _OPTIONS.items():
            each.get(*option)
    return items


class SavedConfiguration:
    """The latest configuration request of each kind, and for `setBreakpoints`, of each file."""

    def __init__(self) -> None:
        self._latest: dict[object, Message] = {}
        self._ids = count(1)

    def save(self, request: Message) -> None:
        """Validate a request, give its breakpoints ids, and replace the last of its kind."""
        command, arguments = request["command"], Arguments(request.get("arguments"))
        key: object = command
        if command == "setBreakpoints":
            source = Arguments(arguments.need("source", dict))
            key = key, source.get("sourceReference", int) or from_editor(source.need("path", str))
            if arguments.get("breakpoints", list) is None:
                lines = arguments.get("lines", list, [])
                arguments.fields["breakpoints"] = [{"line": line} for line in lines]
        if command in BREAKPOINTS:
            for each in _checked(arguments.objects("breakpoints"), *_REQUIRED_FIELD[command]):
                each.fields["id"] = next(self._ids)
        elif command == "setExceptionBreakpoints":
            arguments.strings("filters")
            _checked(arguments.objects("filterOptions"), "filterId", str)
        # Move the request to the end, so that it overrides any other spelling of the same path.
        self._latest.pop(key, None)
        self._latest[key] = request

    def requests(self) -> list[Message]:
        """The saved requests in the order to send them, with `configurationDone` last."""
        return sorted(
            self._latest.values(), key=lambda each: each["command"] == "configurationDone"
        )


def unverified(request: Message, reason: str, why: str) -> Message:
    """A response body that reports all the breakpoints of a saved request as unverified."""
    if request["command"] not in BREAKPOINTS:
        return {}
    given = Arguments(request.get("arguments")).objects("breakpoints")
    state = {"verified": False, "reason": reason, "message": why}
    return {"breakpoints": [{"id": each.fields["id"], **state} for each in given]}
