"""LSP's base protocol: a header, then a body of JSON.

pygls's reader knows one spelling of the header, and waits in silence after any other.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

from pygls.exceptions import JsonRpcParseError

_LONGEST_FIELD = 8192
_FIELD = re.compile(rb"([\w-]+):(.*)\n")
_LENGTH = re.compile(rb"\d{1,9}")
_CHARSET = re.compile(rb'charset="?([^";\s]*)')


def read_messages(reader: BinaryIO) -> Iterator[Any]:
    """Each message, or the `JsonRpcParseError` that answers it.

    A faulty header is the last, since nothing tells where the next message starts.
    """
    try:
        while header := _read_header(reader):
            length = header.get(b"content-length", b"")
            if not _LENGTH.fullmatch(length):
                raise JsonRpcParseError("the header has no valid Content-Length")
            body = reader.read(int(length))
            if len(body) < int(length):
                return
            yield _parse(body, header.get(b"content-type", b""))
    except JsonRpcParseError as error:
        yield error


def _read_header(reader: BinaryIO) -> dict[bytes, bytes]:
    """Its fields in lower case. There are none at the end of the input."""
    header: dict[bytes, bytes] = {}
    while line := reader.readline(_LONGEST_FIELD):
        if field := _FIELD.fullmatch(line.lower()):
            header[field[1]] = field[2].strip()
        elif line.strip():
            raise JsonRpcParseError(f"expected a header, but found {line[:40].decode('latin-1')!r}")
        elif header:
            return header
    return {}


def _parse(body: bytes, content_type: bytes) -> Any:
    charset = _CHARSET.search(content_type)
    if charset and charset[1] not in (b"utf-8", b"utf8"):
        return JsonRpcParseError("the charset must be utf-8")
    try:
        return json.loads(body.decode("utf-8-sig", "surrogatepass"))
    except (ValueError, RecursionError) as error:
        return JsonRpcParseError(f"the message is not JSON in UTF-8: {error}")


class LspWriter:
    """Sends bodies. `lost` is called if the client no longer reads them."""

    def __init__(self, stream: BinaryIO, lost: Callable[[], None]) -> None:
        self._stream = stream
        self._lost = lost

    def write(self, data: bytes) -> None:
        if b"\\ud" in data:
            # A file name that is not UTF-8 has lone surrogates, which strict parsers reject.
            data = json.dumps(json.loads(data), ensure_ascii=False).encode(errors="replace")
        try:
            self._stream.write(b"Content-Length: %d\r\n\r\n%s" % (len(data), data))
            self._stream.flush()
        except OSError:
            self._lost()

    def close(self) -> None:
        self._stream.close()
