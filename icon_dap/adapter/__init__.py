"""The adapter process: it talks to the editor, and manages the debuggee process.

It answers the lifecycle requests itself, saves the breakpoints, and forwards the rest. For example,
on `restart` it ends the debuggee, starts another, and sends that the launch options and the saved
breakpoints.

    server      `Adapter`: the main loop, and the routing of messages
    debuggee    starting, connecting to and ending one debuggee process
    pending     the forwarded requests that have no response yet
"""
