"""What the debugger and previews rely on in a host."""

import inspect
import os
from io import BytesIO

import pytest

from icon_runtime.machine.host.requests import Host, Refused, RefusingHost, from_os, to_os
from icon_runtime.machine.host.system import SystemHost

REQUESTS = [name for name in vars(Host) if not name.startswith("_")]


@pytest.mark.parametrize("name", REQUESTS)
def test_the_refusing_host_refuses_what_the_system_host_does(name):
    request = getattr(RefusingHost(), name)
    with pytest.raises(Refused):
        request(*[None] * len(inspect.signature(request).parameters))
    assert name in vars(SystemHost)


def test_any_bytes_make_a_name_and_come_back():
    text = "".join(map(chr, range(1, 256)))
    assert from_os(to_os(text)) == text
    assert to_os("name\0rest") == "name"


@pytest.mark.skipif(os.name != "posix", reason="uses a Unix shell")
def test_streams_folder_and_environment_of_its_own(tmp_path):
    out, err, here = BytesIO(), BytesIO(), os.getcwd()
    (tmp_path / "inner").mkdir()
    host = SystemHost(BytesIO(b"line\n"), out, err, cwd=tmp_path, env={"A": "1"})
    assert (host.read_line(0), host.read_line(0), host.getenv("PATH")) == ("line", None, None)
    assert host.chdir("inner")
    host.write(1, "first ")
    assert host.system("echo $A; echo error >&2; : >made") == 0
    host.hold(1, "last")
    host.finish()
    assert (out.getvalue(), err.getvalue()) == (b"first 1\nlast", b"error\n")
    assert (tmp_path / "inner" / "made").exists()
    assert os.getcwd() == here
