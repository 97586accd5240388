"""The parts of the Debug Adapter Protocol that the two processes have in common.

Messages are plain dictionaries, and their fields are checked as they are read. For example:

    line = Arguments(request.get("arguments")).need("line", int)
    connection.respond(request, {"breakpoints": []})

A missing or mistyped field raises `DebuggerError`, which becomes an error response.
"""
