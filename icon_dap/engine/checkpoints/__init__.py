"""Copies of the debuggee, made by `fork`, from which a replay can start.

Greenlets and generators cannot be copied within a process, but a whole process can. A *checkpoint*
is a copy that sleeps at a tick. It never runs: for each task it forks a *worker*, which replays
from there. A worker that has arrived at a moment can take over the session.

    original    The debuggee that the adapter started. It alone has the real host, the recording
                and the connection, so effects happen once, whichever process is active.
    active      The process whose run the user sees: the original, or a worker that has taken over.
                It owns the checkpoints, and gives them orders.

For example, a step back has one worker find the previous line and another stop there. The second
becomes active, and reaches the recording through a `RemoteRecording`.

A copy exits when its channel closes, or when the original has gone, however that happens.

    store       `Checkpoints`: when to take one, which to keep, and running a task in a worker
    copies      one copy, as its owner sees it and from within
    remote      the recording, from another process
    pickling    what is sent between the processes
    channel     messages, file descriptors and calls over a socket
    forking     making a copy that holds no file, and measuring it
"""
