"""Doing in the real debugger what the tutorial tells its reader to do."""

import re

_STEPS = {
    "Continue": "continue",
    "Step Over": "next",
    "Step Into": "stepIn",
    "Step Back": "stepBack",
}


class Reader:
    def __init__(self, client, program):
        self.client, self.program, self.options = client, program, {}

    def transcript(self, text):
        """The lines of `text` that start with `>`, each followed by what the debugger shows."""
        actions = [line for line in text.splitlines() if line.startswith("> ")]
        return "".join(f"{line}\n" for each in actions for line in (each, *self._do(each[2:])))

    def _do(self, action):
        client = self.client
        match action.split():
            case ["Set", "a", "breakpoint", "on", "line", line]:
                self.options["breakpoints"] = [int(line)]
                return []
            case ["Stop", "on", *filters]:
                self.options["filters"] = filters[::2]
                return []
            case ["Start", "debugging"]:
                return [_told(client.launch(self.program, **self.options).wait())]
            case ["Open", scope]:
                return [f"  {name}: {value}" for name, value in client.values(scope).items()]
            case ["Type", ":go" | ":return", *_]:
                client.evaluate(action.removeprefix("Type "), "repl")
                return [_told(client.wait())]
            case ["Type", *typed]:
                return [client.evaluate(" ".join(typed), "repl")]
        button, times = re.fullmatch(r"(.*?)(?:, (\d+) times)?", action).groups()
        return [_told(client.go(_STEPS[button])) for _ in range(int(times or 1))]


def _told(stop):
    return f"line {stop.line}: {stop.description}"
