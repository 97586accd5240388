"""A debugger as plain objects. It knows no protocol, and runs on one `stack.deep` thread."""


class DebuggerError(Exception):
    """What was asked cannot be done. The message says why, to the user."""


class NotStopped(DebuggerError):
    def __init__(self) -> None:
        super().__init__("the program is running: pause it first")
