"""The Icon debug adapter.

There are two processes. The adapter (`adapter`) talks to the editor, and starts, restarts and
ends the debuggee. The debuggee (`debuggee`) runs the program, so the program's output and its
children cannot corrupt the protocol, and answers the requests that the adapter passes on to it.

In each process, threads only read messages and put them in a queue. One thread does the rest.
"""
