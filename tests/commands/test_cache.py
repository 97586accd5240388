"""The cache of compiled programs may save time, and must do nothing else."""

import shutil

import pytest

from support.commands import run


@pytest.fixture
def project(tmp_path):
    for folder in ("src", "lib", "cache"):
        (tmp_path / folder).mkdir()
    (tmp_path / "src/main.icn").write_text(
        'link helper\n$include "n.icn"\nprocedure main(); write(helper(), N); end\n'
    )
    (tmp_path / "lib/helper.icn").write_text('procedure helper(); return "a"; end\n')
    (tmp_path / "lib/n.icn").write_text("$define N 1\n")
    return tmp_path


def result(project, **env):
    """What it printed, and whether it compiled anything."""
    env = {
        "XDG_CACHE_HOME": str(project / "cache"),
        "IPATH": "lib",
        "PYTHONPROFILEIMPORTTIME": "1",
    } | env
    outcome = run("icon-run", "src/main.icn", cwd=project, env=env)
    assert outcome.status == 0
    return outcome.stdout.strip(), "icon_runtime.compiler" in outcome.stderr


def enlarge(project):
    """Make the program long enough for its procedures to be cached one by one."""
    main = project / "src/main.icn"
    main.write_text(main.read_text().replace("; end", "\n" * 1001 + "end"))


@pytest.mark.parametrize("is_large", [False, True])
def test_any_change_that_matters_is_noticed(project, is_large):
    if is_large:
        enlarge(project)
    assert [result(project), result(project)] == [("a1", True), ("a1", False)]
    for name, text, expected in [
        ("lib/helper.icn", 'procedure helper(); return "b"; end\n', "b1"),
        ("lib/n.icn", "$define N 2\n", "b2"),
        ("src/helper.icn", 'procedure helper(); return "c"; end\n', "c2"),
        ("n.icn", "$define N 3\n", "c3"),
        ("src/main.icn", "procedure main(); write(4); end\n", "4"),
    ]:
        (project / name).write_text(text)
        assert [result(project), result(project)] == [(expected, True), (expected, False)]
    assert result(project, TRACE="0") == ("4", True)


@pytest.mark.parametrize("damage", ["empty", "cut", "flipped", "writable by all", "a folder"])
@pytest.mark.parametrize("folder", ["units", "builds"])
def test_a_damaged_entry_is_a_miss(project, damage, folder):
    if folder == "builds":
        enlarge(project)
    result(project)
    (entry,) = (project / "cache/icon-tools" / folder).iterdir()
    if folder == "builds":
        shutil.rmtree(project / "cache/icon-tools/units")
    data = entry.read_bytes()
    if damage == "writable by all":
        entry.chmod(0o666)
    elif damage == "a folder":
        entry.unlink()
        entry.mkdir()
    else:
        flipped = data[:-9] + bytes([data[-9] ^ 1]) + data[-8:]
        entry.write_bytes({"empty": b"", "cut": data[:-1], "flipped": flipped}[damage])
    assert result(project) == ("a1", True)


def test_a_cache_that_cannot_be_written(project):
    assert result(project, XDG_CACHE_HOME=str(project / "lib/n.icn")) == ("a1", True)
