from textwrap import dedent

import pytest

from support.dap import Client


@pytest.fixture
def client():
    with Client() as started:
        yield started


@pytest.fixture
def source(tmp_path):
    """Save a program, whose first line is the one after the opening quotes."""

    def save(text, name="test.icn"):
        (tmp_path / name).write_text(dedent(text).removeprefix("\n"), encoding="utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def debug(client, source):
    """Launch a program's text, and give the client."""
    return lambda text, **options: client.launch(source(text), **options)
