"""The table of request handlers, and the decorator that adds to it."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable
from importlib import import_module

from icon_dap.protocol.messages import Arguments, Message
from icon_dap.session import requests
from icon_dap.session.context import RequestContext

Handler = Callable[[RequestContext, Arguments], Message | None]
"""Returns the body of the response, or raises `DebuggerError` to send an error response."""
_HANDLERS: dict[str, Handler] = {}


def handles(command: str) -> Callable[[Handler], Handler]:
    """Register the decorated function as the only handler of a DAP command."""

    def register(handler: Handler) -> Handler:
        if command in _HANDLERS:
            raise ValueError(f"the request `{command}` has two handlers")
        _HANDLERS[command] = handler
        return handler

    return register


def load_handlers() -> dict[str, Handler]:
    """Import every module of this package, and return the handlers by command."""
    for module in pkgutil.walk_packages(requests.__path__, f"{requests.__name__}."):
        import_module(module.name)
    return _HANDLERS
