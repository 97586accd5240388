"""The debugger as plain objects. It knows no protocol, and runs on one thread with a large stack.

`Debugger` is the entry point. For example, to run to the first line of `main`:

    build = DebugBuild(program, name, arguments, tracing=False)
    debugger = Debugger(build, Recording(host, limit, input_may_block=False), print)
    debugger.start(stop_on_entry=True)
    while not debugger.stop and debugger.status is None:
        debugger.advance(lambda: False)

Each part imports only from the rows below its own.

    questions/      `:why`, `:origin` and `:history`, and the moves that they lead to
    debugger        `Debugger`: the current run, the breakpoints and the current stop
    replay/         going back, by running the program again
    checkpoints/    copies of the process, from which a replay can start
    breakpoints/    where breakpoints are, and whether they stop the program
    stepping/       where a step forwards stops
    evaluate/       the user's expressions
    watch/          noticing changes to a variable or a structure
    inspect/        the calls, variables and structures of a stopped run
    running/        one run, its ports and clock, and the recording of its input
    errors          the errors that are shown to the user
"""
