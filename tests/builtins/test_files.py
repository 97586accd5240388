"""Files, pipes, directories and commands."""

import os
import random

import pytest

posix = pytest.mark.skipif(os.name != "posix", reason="uses a Unix shell")
EVERY_BYTE = "".join(map(chr, range(256)))


def main(body):
    return f"procedure main(args)\n{body}\nend\n"


@pytest.mark.parametrize(
    ("mode", "first_line", "afterwards"),
    [
        ("r", '"one"', "one\ntwo\n"),
        ("", '"one"', "one\ntwo\n"),
        ("w", "212", "NEW\n"),
        ("c", "212", "NEW\n"),
        ("a", "212", "one\ntwo\nNEW\n"),
        ("b", '"one"', "one\nNEW\n"),
        ("RW", '"one"', "one\nNEW\n"),
        ("bc", "fails", "NEW\n"),
        ("ra", '"one"', "one\ntwo\nNEW\n"),
    ],
)
def test_modes(mode, first_line, afterwards, icon, tmp_path):
    (tmp_path / "data").write_bytes(b"one\ntwo\n")
    outcome = icon(
        main(f"""
        f := open("data", "{mode}"); &error := -1
        write(image(read(f)) | &errornumber | "fails")
        write(f, "NEW") | write(&errornumber)""")
    )
    refused = ["213"] if mode in ("r", "") else []
    assert outcome.stdout.split() == [first_line, *refused]
    assert (tmp_path / "data").read_bytes().decode() == afterwards


def test_what_cannot_be_opened(icon):
    outcome = icon(
        main("""
        every writes(image(open("missing", "r" | "b" | "g")) | "", "-")
        writes(image(open("" | "." | "no/such", "w")))
        &error := -1
        every mode := "q" | "rwp" | "ap" do open("x", mode) | writes(" ", &errornumber)""")
    )
    assert outcome.stdout == "- 209 209 209"


def test_every_byte_passes_unchanged(icon, tmp_path):
    outcome = icon(
        main("""
        f := open("copy", "wu")
        while s := reads(, 7) do every writes(f | &output | &errout, s)"""),
        stdin=EVERY_BYTE * 40,
    )
    assert outcome == (0, EVERY_BYTE * 40, EVERY_BYTE * 40)
    assert (tmp_path / "copy").read_bytes() == bytes(range(256)) * 40


@pytest.mark.parametrize("padding", [0, 4093, 4094, 4095, 20000])
def test_line_ends_wherever_a_block_ends(padding, icon, tmp_path):
    (tmp_path / "data").write_bytes(b"x" * padding + b"a\r\nb\rc\n\n\r\rd")
    outcome = icon(
        main(f"""
        every mode := "rt" | "ru" do {{
           f := open("data", mode)
           writes(image(read(f)[{padding + 1}:0]))
           every writes(image(!f))
           write()
           }}""")
    )
    assert outcome.stdout.split() == ['"a""b""c""""""""d"', r'"a\r""b\rc""""\r\rd"']


def test_seek_where_and_reads_agree_with_iconx(icon, oracle):
    text = main("""
        f := open("data", "bc")
        every write(f, repl(1 to 300, 9))
        every 1 to 400 do {
           case ?5 of {
              1: write(image(seek(f, ?9000 - ?3000)) | "no seek")
              2: write(image(read(f)) | "no line")
              3: write(image(reads(f, ?40)) | "no text")
              4: { seek(f, where(f)); writes(f, "<", ?999, ">"); seek(f, where(f)) }
              5: write(*reads(f, 5000) | "no block")
              }
           write(where(f))
           }
        close(f)
        write(image(seek(f, 1) | where(f) | flush(f)), image(close(f)))""")
    assert icon(text) == oracle(text)


def test_a_write_can_be_read_at_once_and_moves_from_file_to_file(icon):
    outcome = icon(
        main("""
        f := open("data", "w")
        write(image(write("a", f, "b", &null, 1, &errout, 'dc', 2.5)))
        write(read(open("data")))""")
    )
    assert outcome == (0, "a\n2.5\nb1\n", "cd2.5\n")


def test_directories(icon, tmp_path):
    (tmp_path / "földer").mkdir()
    (tmp_path / "földer" / "é x").write_bytes(b"inside\n")
    outcome = icon(
        main("""
        names := []; every put(names, !open("földer"))
        every write(!sort(names))
        d := open("földer"); write(*reads(d, 1), where(d) | seek(d, 1) | " no positions"); close(d)
        chdir("missing" | "test.icn") | write("no chdir")
        remove("földer") | write("not empty")
        chdir("földer") & rename("é x", "y") & write(read(open("y")))
        rename("é x", "z") | write("no rename")
        remove("y") & chdir("..") & remove("földer") & write("gone")""")
    )
    assert outcome.stdout.encode("latin-1").decode().splitlines() == [
        ".", "..", "é x", "1 no positions", "no chdir", "not empty", "inside", "no rename", "gone",
    ]  # fmt: skip
    assert not (tmp_path / "földer").exists()


@posix
def test_pipes_and_commands_keep_the_order_of_output(icon):
    outcome = icon(
        main("""
        writes("1 "); write(system("printf '2 '; exit 3"))
        p := open("sort; exit 4", "pw")
        every write(p, "b" | "a")
        write(close(p))
        p := open("echo x; echo y", "p")
        every writes(!p)
        write(where(p) | seek(p, 1) | "", close(p), " ", image(p))
        write(system("kill -TERM $$"))
        write(open("cat", "pw"), "left open")""")
    )
    assert outcome.stdout == "1 2 768\na\nb\n4\nxy0 file(echo x; echo y)\n15\nleft open\n"


@posix
def test_commands_run_in_the_folder_and_environment_of_the_program(icon, tmp_path):
    (tmp_path / "inner").mkdir()
    outcome = icon(
        main("""
        write(getenv("GREETING"), "|", getenv("EMPTY"), "|", getenv("UNSET_") | "unset")
        chdir("inner"); system("echo $GREETING >made")"""),
        env={"GREETING": "héllo", "EMPTY": ""},
    )
    assert outcome.stdout.encode("latin-1").decode() == "héllo||unset\n"
    assert (tmp_path / "inner" / "made").read_bytes() == "héllo\n".encode()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_an_error(icon):
    outcome = icon(main('write(open("/dev/full", "w"), "x")'))
    assert outcome.status == 1
    assert "Run-time error 214" in outcome.stderr
    assert "Python" not in outcome.stderr and "Errno" not in outcome.stderr


def test_closed_standard_output(icon):
    outcome = icon(main('close(&output); write("x")'))
    assert (outcome.status, outcome.stdout) == (1, "")
    assert "Run-time error 213" in outcome.stderr


@pytest.mark.parametrize("seed", range(3))
def test_lines_and_characters_can_be_read_in_any_mixture(seed, icon, oracle, tmp_path):
    rng = random.Random(seed)
    lines = ("x" * rng.choice([0, 1, 7, 60, 900]) + str(number) for number in range(2000))
    (tmp_path / "data").write_text("\n".join(lines))
    steps = [
        "write(read(f))",
        "every 1 to {n} do read(f)",
        "write(image(reads(f, {n})))",
        "write(where(f))",
        "seek(f, {n} * 700)",
    ]
    body = [rng.choice(steps).format(n=rng.randint(1, 300)) for _ in range(200)]
    program = main("\n".join(['f := open("data")', *body]))
    assert icon(program).stdout == oracle(program).stdout != ""
