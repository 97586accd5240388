"""The handlers of DAP requests. Every module in this package is imported automatically.

A handler takes the session's context and the request's arguments, and returns the body of the
response. It raises `DebuggerError` to send an error response. For example:

    from icon_dap.session.requests.registry import handles

    @handles("icon/depth")
    def _depth(context: RequestContext, arguments: Arguments) -> Message:
        # The depth of the call within its own co-expression.
        return {"depth": context.call_or_top(arguments).id.depth}

Handlers run on the worker thread, whether or not the program is stopped. `context.debugger.stacks`
raises `NotStopped` if it is running. The adapter forwards any command that it does not know, so a
new request needs no change there, except in these cases:

- DAP has a capability for the request: add it to `protocol/capabilities.py`.
- The request resumes the program: add it to `_RESUMING` in `adapter/pending.py`.
- A restart must repeat the request: add it to `protocol/configuration.py`.
"""
