"""The Icon debug adapter, `icon-dap`.

Packages. Each imports only from the rows below its own.

    cli         the command line
    adapter     the process that the editor talks to
    session     the process that runs the program, and its handlers for DAP requests
    protocol    DAP framing, and the checking of arguments
    ipc         what the two processes share besides DAP messages
    engine      the debugger itself, as plain objects that know no protocol

For example, `next` goes from the editor to `Adapter`, which forwards it to `DebugSession`. Its
handler, in `session/requests/execution.py`, calls `Debugger.step`. When the program stops, a
`stopped` event goes back the same way.

Processes.

    adapter     Started by the editor. It starts, restarts and ends the debuggee.
    debuggee    `python -m icon_dap.session PORT`, one for each launch or restart. It is a separate
                process so that the program's output and children cannot corrupt the protocol.
    copies      Forks of the debuggee: checkpoints, and the workers that replay from them. One may
                take over the session. See `engine.checkpoints` and `session.handover`.
    watchdog    A shell that kills the debuggee's process group if the adapter dies. Not on Windows.
    commands    Whatever the program starts. They are in the debuggee's process group.

Threads of the adapter. The others only queue tasks for the main thread, except that the listener
also connects to the debuggee and sends it the requests that were waiting for the connection.

    main        `Adapter.serve` runs the queued tasks, and owns the adapter's state.
    reader      `Adapter._read` reads the editor's messages.
    listener    `DebuggeeProcess._listen` reads the debuggee's messages. One for each debuggee.
    timer       Started by `terminate`. It has the debuggee ended if that has not replied in time.

Threads of the debuggee. Only the worker runs Icon code or inspects the program.

    main        `session.__main__.main` waits for the reader to end, or for Ctrl-C, and then exits.
    reader      `DebugSession.deliver` queues each request and interrupts the run. It deals with
                `cancel` and `terminate` itself, and with every request under `noDebug`.
    worker      `DebugSession.serve`, on a large stack, alternates between answering requests and
                running the program. The program's greenlets are all on this thread.
    flusher     `DebugConsole._flush_soon` sends buffered output after a short delay.
    slow call   `Recording.start_slow_call` makes one host call that may block, such as a read from
                a terminal, so that the worker can still answer requests. One for each such call.
    progress    `session.searching.searching` interrupts a reverse search at regular intervals, so
                that the search reports its progress. One for each search.
    timer       `session.progress.launching` shows progress if a launch takes over a second.
    copier      The runtime's `host/children.py` copies a command's output to the debug console.
                One for each redirected stream of each command.

Threads of a copy. `fork` keeps only the worker, and these are started again.

    lifeline    `forking.exit_when_closed` ends the copy when the debuggee has gone.
    relay       `handover._relay_interrupts` tells the active copy that a request is waiting.

Caches, all in the debuggee's memory. The runtime's own caches are not listed, among them
`command.build_cache`, which keeps a large program's tree on disk between launches.

    What                         Key                           Dropped
    `Run.snippets`               text, procedure, names in     with the run
                                 scope, and `may_define`
    `Debugger.stacks`, and the   co-expression serial number   when the program moves
      calls and generators in it
    `HandleTable`, and the rows  number sent to the editor     when the program moves
      in `RowContainer.shown`
    `SourceTracker._diffs`       source                        when the file or buffer changes
    `ClientPositions`: texts     source                        never
      sent by reference
    `DebugBuild`: each           procedure; file and line      never
      procedure's code and ports
    `Packer._code`: each         procedure                     never
      procedure's pickled code
    `Past`: traces and parents   moment; procedure             when the question is answered
    `Recording._writes`          method, handle and answer     never
    `EvalResult.host_answers`    method and arguments          with the result or its recorded edit
"""
