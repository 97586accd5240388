import time

from support.commands import HANG


def until(condition, describe=lambda: ""):
    """Ask again and again until the answer is true, and give it."""
    deadline = time.monotonic() + HANG
    while not (answer := condition()):
        assert time.monotonic() < deadline, f"still waiting after {HANG} s\n{describe()}"
        time.sleep(0.05)
    return answer
