"""Whatever state the cache of the parser's tables is in, the result is the same."""

import subprocess

import pytest

from support.commands import command, run

PROGRAM = "procedure main()\n   x := 1 2\nend\n"


@pytest.fixture
def check(tmp_path):
    (path := tmp_path / "test.icn").write_text(PROGRAM)

    def check_with(cache):
        outcome = run("icon-ls", "check", path, env={"XDG_CACHE_HOME": str(cache)})
        assert (outcome.status, outcome.stderr) == (1, "")
        assert ":2:11: error syntax" in outcome.stdout

    return check_with


def test_a_corrupt_cache_is_made_again(check, tmp_path):
    check(tmp_path)
    (stored,) = tmp_path.glob("icon-tools/grammar-*")
    good = stored.read_bytes()
    for damaged in (b"", good[: len(good) // 2], good.replace(b"1", b"2"), b"\xff\n\xfe"):
        stored.write_bytes(damaged)
        check(tmp_path)
        assert len(stored.read_bytes()) > 0.9 * len(good)


def test_a_cache_that_cannot_be_written(check, tmp_path):
    check(tmp_path / "test.icn")
    check(tmp_path)
    (stored,) = tmp_path.glob("icon-tools/grammar-*")
    stored.unlink()
    stored.mkdir()
    check(tmp_path)
    assert list(tmp_path.glob("icon-tools/*")) == [stored]


def test_a_shared_cache(check, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    words = [command("icon-ls"), "check", tmp_path / "test.icn"]
    racers = [subprocess.Popen(words, stdout=subprocess.PIPE) for _ in range(3)]
    assert [b"error syntax" in each.communicate()[0] for each in racers] == [True] * 3
    check(tmp_path)
    assert len(list(tmp_path.glob("icon-tools/*"))) == 1
