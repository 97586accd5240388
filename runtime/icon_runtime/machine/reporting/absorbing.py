"""Conversion of run-time errors to failure, for `&error`."""

from __future__ import annotations

import sys

from icon_runtime.machine.operations.access import field_error
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import field_slot
from icon_runtime.machine.values.errors import FatalError, IconError


def absorb_error() -> bool:
    """If the exception being handled can become failure, record it and return True.

    Precondition: `&error` is not zero.
    """
    error = sys.exception()
    # Compiled code leaves field checks to Python.
    if isinstance(error, AttributeError) and (error.name or "").startswith(field_slot("")):
        error = field_error(error.obj)
    if not isinstance(error, IconError) or isinstance(error, FatalError):
        return False
    M.error -= 1
    M.last_error = error.with_traceback(None)
    return True
