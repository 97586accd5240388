"""How a debuggee identifies itself: on connecting, it sends a token, a space and its process id."""

from __future__ import annotations

TOKEN_VARIABLE = "ICON_DAP_TOKEN"
"""The environment variable in which the adapter gives the debuggee its random token."""
SEARCHING_EVENT = "icon/searching"
"""Tells the adapter that a debuggee which is slow to respond is still searching the past."""
