import pytest

from support.lsp import Client


@pytest.fixture
def start(tmp_path):
    """Start a server of the test's own, in its scratch folder."""
    clients = []

    def start_server(**options):
        clients.append(Client(tmp_path, **options))
        return clients[-1]

    yield start_server
    for client in clients:
        client.kill()


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    client = Client(tmp_path_factory.mktemp("workspace")).initialize()
    yield client
    assert client.stop() == 0


@pytest.fixture
def server(shared_server, tmp_path):
    """A running server whose workspace is the scratch folder. Tests share it, to start quickly."""
    shared_server.move_to(tmp_path)
    return shared_server


@pytest.fixture
def save(tmp_path):
    """Write files in the scratch folder, each given as `stem=text`."""

    def write(**texts):
        for stem, text in texts.items():
            (tmp_path / f"{stem}.icn").write_bytes(text.encode())

    return write
