"""LSP's base protocol: a header, then a body of JSON.

This replaces pygls's reader, which accepts one spelling of the header and hangs on any other.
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
    """Yield each message, or the `JsonRpcParseError` to reply with if it is malformed.

    A malformed header ends the stream, since the start of the next message cannot be found.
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
    """The next header's fields, in lower case. Empty at the end of the input."""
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
    """Frames and sends message bodies. Calls `lost` if the client has closed the connection."""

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
