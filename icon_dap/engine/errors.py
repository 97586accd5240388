"""The errors that are reported to the user. Every package of `icon_dap` may raise them."""


class DebuggerError(Exception):
    """A request cannot be carried out. The message tells the user why."""


class NotStopped(DebuggerError):
    """A request needs the program to be stopped, and it is running."""

    def __init__(self) -> None:
        super().__init__("the program is running: pause it first")
