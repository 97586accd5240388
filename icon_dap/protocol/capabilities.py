"""What the adapter tells an editor that it can do."""

from __future__ import annotations

from icon_dap.protocol.messages import Message

_FILTERS = (
    ("suspend", "Suspend", "A procedure suspends a result"),
    ("resume", "Resume", "A suspended procedure is resumed"),
    ("fail", "Fail", "A procedure fails"),
    ("activate", "Activate", "Control passes to another co-expression"),
    ("scan", "Scan", "A scan is entered or left"),
    ("error", "Run-time error", "An error is about to end the program"),
    ("stop", "Stop", "A call of stop is about to end the program"),
    ("exit", "Exit", "The program is about to end in any other way"),
)
_MODES = (
    ("reach", "When reached", "The expression is about to start"),
    ("suspend", "When it suspends", "A generator here produces a result"),
    ("resume", "When it is resumed", "A generator here is asked for another result"),
    ("fail", "When it fails", "The expression fails"),
)
_SUPPORTED = """
    ConfigurationDoneRequest FunctionBreakpoints ConditionalBreakpoints HitConditionalBreakpoints
    LogPoints DataBreakpoints BreakpointLocationsRequest ExceptionFilterOptions ExceptionInfoRequest
    EvaluateForHovers ClipboardContext SetVariable SetExpression CompletionsRequest
    StepBack RestartFrame StepInTargetsRequest SteppingGranularity DelayedStackTraceLoading
    RestartRequest TerminateRequest CancelRequest LoadedSourcesRequest
"""

CAPABILITIES: Message = {
    **{f"supports{name}": True for name in _SUPPORTED.split()},
    "completionTriggerCharacters": [".", "&"],
    "exceptionBreakpointFilters": [
        {
            "filter": name,
            "label": label,
            "description": description,
            "default": name in ("error", "stop"),
            "supportsCondition": True,
            "conditionDescription": "An Icon expression: stop if it succeeds",
        }
        for name, label, description in _FILTERS
    ],
    "breakpointModes": [
        {"mode": name, "label": label, "description": description, "appliesTo": ["source"]}
        for name, label, description in _MODES
    ],
}
