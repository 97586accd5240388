"""Pickles tasks, results and compiled code for another copy of the debuggee."""

from __future__ import annotations

import copyreg
import io
import marshal
import pickle
from collections.abc import Iterable, Mapping, Sequence
from types import CodeType, MappingProxyType
from typing import Any

from icon_dap.engine.evaluate.query import STORED_IN_RUN
from icon_dap.engine.running.build import DebugBuild
from icon_runtime.machine.values.core import Cset, new_cset
from icon_runtime.syntax import tree


def _read_only(entries: dict[Any, Any]) -> Mapping[Any, Any]:
    return MappingProxyType(entries)


_REDUCERS: dict[type, Any] = {
    CodeType: lambda code: (marshal.loads, (marshal.dumps(code),)),
    Cset: lambda cset: (new_cset, (cset.text,)),
    MappingProxyType: lambda mapping: (_read_only, (dict(mapping),)),
}


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO, shared: Sequence[object]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.dispatch_table = {**copyreg.dispatch_table, **_REDUCERS}
        self._indexes = {id(each): index for index, each in enumerate(shared)}

    def persistent_id(self, target: object) -> int | None:
        return self._indexes.get(id(target))


class _Unpickler(pickle.Unpickler):
    def __init__(self, data: bytes, shared: Sequence[object]) -> None:
        super().__init__(io.BytesIO(data))
        self._shared = shared

    def persistent_load(self, index: int) -> object:
        return self._shared[index]


class Packer:
    """Sends by reference the objects that every copy has, and that are compared by identity."""

    def __init__(self, build: DebugBuild) -> None:
        self._build = build
        self._shared = [STORED_IN_RUN, build, build.program, *build.program.sources()]
        self._code: dict[str, bytes] = {}

    def pack(self, value: object, also_shared: Iterable[object] = ()) -> bytes:
        file = io.BytesIO()
        _Pickler(file, [*self._shared, *also_shared]).dump(value)
        return file.getvalue()

    def unpack(self, data: bytes, also_shared: Iterable[object] = ()) -> Any:
        return _Unpickler(data, [*self._shared, *also_shared]).load()

    def _nodes(self, procedure: str) -> Iterable[object]:
        return tree.walk(self._build.linked[procedure].procedure)

    def code_beyond(self, known: Iterable[str]) -> dict[str, bytes]:
        """The procedures compiled here that another copy lacks. Loading beats compiling again."""
        compiled = self._build.compiled
        names = compiled.keys() - known
        for name in names - self._code.keys():
            self._code[name] = self.pack(compiled[name].unit, self._nodes(name))
        return {name: self._code[name] for name in names}

    def add_code(self, code: Mapping[str, bytes]) -> None:
        build = self._build
        for name in code.keys() - build.compiled.keys():
            build.so_far.procedures[name] = self.unpack(code[name], self._nodes(name))
            build.procedure(name)
        self._code.update(code)
