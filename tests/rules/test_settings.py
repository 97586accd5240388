"""The settings file, as `icon-ls check` reads it."""

import pytest

from support.commands import run

TEXT = "procedure main(x)\n   x = 5\n   write([] + 1)\n   every write(!$x)\nend\n"


@pytest.fixture
def check(tmp_path):
    """The codes that a file two folders down gets, with the status and the complaints."""

    def run_check(settings, text=TEXT, *options):
        data = settings if isinstance(settings, bytes) else settings.encode()
        (tmp_path / "icon-tools.toml").write_bytes(data)
        (tmp_path / "src" / "deep").mkdir(parents=True, exist_ok=True)
        (tmp_path / "src" / "deep" / "a.icn").write_text(text)
        outcome = run("icon-ls", "check", *options, "a.icn", cwd=tmp_path / "src" / "deep")
        codes = [line.split()[2].rstrip(":") for line in outcome.stdout.splitlines()]
        return outcome.status, codes, outcome.stderr

    return run_check


def test_disable(check):
    assert check("") == (1, ["unused-comparison", "type-error"], "")
    assert check('disable = ["type-error"]') == (1, ["unused-comparison"], "")
    assert check('disable = ["type-error", "unused-comparison"]') == (0, [], "")


def test_the_nearest_file_counts(check, tmp_path):
    (tmp_path / "src").mkdir()
    (tmp_path / "src" / "icon-tools.toml").write_text('disable = ["unused-comparison"]')
    assert check('disable = ["type-error"]')[1] == ["type-error"]


def test_strict_reports_captured_expressions(check):
    assert check("strict = true")[1][-1] == "not-portable"
    assert check("", TEXT, "--strict")[1][-1] == "not-portable"
    assert check("strict = true", "link snobol\n") == (1, ["not-portable"], "")
    assert check("strict = true", "link control\n") == (0, [], "")


def test_ipath_is_relative_to_the_file(check, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "helper.icn").write_text("procedure help()\n   return\nend\n")
    text = "link helper\nprocedure main()\n   help()\nend\n"
    assert check("", text) == (1, ["unresolved-link"], "")
    assert check('ipath = ["lib"]', text) == (0, [], "")
    assert check('disable = ["unresolved-link"]', text) == (0, [], "")


def test_a_module_that_is_only_ucode_is_no_fault(check, tmp_path):
    (tmp_path / "compiled.u2").write_text("version\tU9.0.00\nimpl\tlocal\nglobal\t0\n")
    assert check('ipath = ["."]', "link compiled\n") == (0, ["ucode-only"], "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_windows_saves_it(check, encoding):
    settings = '# café\r\ndisable = ["type-error"]\r\n'.encode(encoding)
    assert check(settings) == (1, ["unused-comparison"], "")


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ("disable = [", "not valid TOML"),
        ('disabled = ["unused"]', "`disabled` is not a setting; did you mean `disable`?"),
        ('disable = ["type-eror"]', "did you mean `type-error`?"),
        ('disable = ["syntax"]', "`syntax` is not a code to disable"),
        ('ipath = "lib"', "`ipath` must be a list of strings"),
        ('strict = "yes"', "`strict` must be true or false"),
    ],
)
def test_a_fault_in_it_is_named_and_checking_goes_on(check, settings, complaint):
    status, codes, complaints = check(settings)
    assert (status, codes) == (2, ["unused-comparison", "type-error"])
    assert "icon-tools.toml: " in complaints
    assert complaint in complaints
