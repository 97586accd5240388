"""Compares what is inside a value with what type inference says of it.

A path is a type, then a part and a type, and so on: `["a"]` has the path `list elements string`.
A record's type is `("record", name)`, and a procedure's is `("procedure", name)`.
"""

from itertools import islice

from icon_runtime.analysis.domain import sites
from icon_runtime.analysis.domain.typesets import OPAQUE, named
from icon_runtime.machine.values.core import (
    List,
    ProcedureValue,
    RecordValue,
    Set,
    Table,
    from_key,
    type_name,
)


def _inside(value):
    if isinstance(value, List):
        ends = {at for at in (0, 1, value.size - 1) if 0 <= at < value.size}
        return [(sites.ELEMENTS, value.items[value.before + at + 1]) for at in ends]
    if isinstance(value, RecordValue):
        return [
            ("." + name, each) for name, each in zip(value.field_names, value.values(), strict=True)
        ]
    if not isinstance(value, Set | Table):
        return []
    entries = list(islice(reversed(value.entries.items()), 3))
    if isinstance(value, Set):
        return [(sites.MEMBERS, from_key(key)) for key, _ in entries]
    keys = [(sites.KEYS, from_key(key)) for key, _ in entries]
    return [*keys, *((sites.VALUES, each) for _, each in entries), (sites.DEFAULT, value.default)]


def paths_in(value, depth=2):
    if isinstance(value, RecordValue):
        own = "record", value.type_name
    else:
        own = type_name(value), value.name if isinstance(value, ProcedureValue) else None
    yield (own,)
    for part, each in _inside(value) if depth else ():
        yield from ((own, part, *path) for path in paths_in(each, depth - 1))


def allows_path(program_types, types, path):
    (kind, name), *rest = path
    types = program_types.only(types, named(frozenset({kind})))
    if not types or types & OPAQUE:
        return bool(types)
    if name and name not in [site.name for _, site in program_types.solver.sites(types)]:
        return False
    return not rest or allows_path(program_types, program_types.contents(types, rest[0]), rest[1:])
