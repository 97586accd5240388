"""Tests that need something from outside the project."""

import os

import pytest


def missing(reason):
    """Skip for want of something that `make test` installs. CI has it, so there it is a failure."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)
