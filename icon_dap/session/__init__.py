"""The debuggee process: it loads the program, and translates DAP requests into engine calls.

The adapter runs it as `python -m icon_dap.session PORT`. For example, the reader thread puts a
`stackTrace` request in the `Inbox`. The worker thread takes it, calls its handler with the
`RequestContext`, and sends the handler's result as the response.

    loop            `DebugSession`: the launch, and the loop that runs the program and handlers
    requests/       the handlers, with a module for each group of requests
    context         the state that handlers share
    handover        moving the session to a copy of this process, and back
    searching       progress and cancellation, for handlers that search the past
    loading, host   the program that a launch names, and its input and output
    console, inbox  output to the editor, and requests from it
    positions       the editor's lines, columns and names for sources
    source_diffs    how each file has changed since the launch
"""
