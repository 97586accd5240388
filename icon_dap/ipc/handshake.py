"""TODO."""

from __future__ import annotations

TOKEN_VARIABLE = "ICON_DAP_TOKEN"
"""The environment variable by which a debuggee proves that the adapter started it."""
