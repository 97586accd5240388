"""A debugger as plain objects. It knows no protocol, and runs on one `stack.deep` thread."""


class Refusal(Exception):
    """What was asked cannot be done. The message says why, to the user."""


class NotStopped(Refusal):
    def __init__(self) -> None:
        super().__init__("the program is running: pause it first")


def as_text(string: str) -> str:
    """An Icon string's bytes, read as UTF-8."""
    return string.encode("latin-1", "replace").decode(errors="replace")
