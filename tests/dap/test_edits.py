"""A source that is edited while its program runs."""

import pytest

PROGRAM = """\
procedure main()
   write(1)
   write(2)
   write(3)
   write(4)
end
"""
EDITED = """\
procedure main()
   # new
   write("new")
   write(1)
      write(2)
   write(33)
   # new
   write(4)
end
"""


@pytest.mark.parametrize("saved", [True, False])
def test_breakpoints_and_stops_follow_the_edit_or_are_refused(debug, saved):
    client = debug(PROGRAM, breakpoints=[2])
    assert client.wait().line == 2
    if saved:
        client.program.write_text(EDITED)
    else:
        client.request("icon/edited", source={"path": str(client.program)}, text=EDITED)
    assert client.frames()[0]["line"] == 4

    placed = client.set_breakpoints(3, 5, 6, 7)
    assert [each.get("line") for each in placed] == [None, 5, None, 8]
    assert "restart" in placed[0]["message"]
    client.request("continue", threadId=1)
    client.event("stopped")
    frame = client.frames()[0]
    assert (frame["line"], frame["column"], frame["endColumn"]) == (5, 7, 15)

    # A line that has changed is shown in the old text.
    client.request("next", threadId=1)
    client.event("stopped")
    frame = client.frames()[0]
    assert (frame["line"], frame["source"]["name"]) == (4, "test (as launched).icn")
    reference = frame["source"]["sourceReference"]
    assert client.request("source", sourceReference=reference)["content"] == PROGRAM
    assert client.output("important").count("Restart") == 1


def test_two_names_for_one_file_keep_their_own_breakpoints(debug, tmp_path):
    client = debug(PROGRAM, breakpoints=[2])
    client.wait()
    (alias := tmp_path / "alias.icn").symlink_to(client.program)
    client.set_breakpoints(3)
    assert client.set_breakpoints(5, path=alias)[0]["source"]["path"] == str(alias)
    assert [stop.line for stop in client.stops()] == [3, 5]


def test_a_restart_keeps_the_way_of_stepping(debug):
    client = debug(PROGRAM, breakpoints=[2])
    client.wait()
    client.request("icon/stepping", mode="expression")
    client.request("restart")
    client.wait()
    assert client.go("next").description == "write(1) produced 1"
