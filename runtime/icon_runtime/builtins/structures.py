"""Functions on lists, sets, tables and records."""

from __future__ import annotations

from icon_runtime.builtins.declaration import (
    INTEGER,
    LIST,
    MANY,
    MAYBE,
    ONE,
    TABLE,
    Effect,
    Inline,
    Needs,
    Parameter,
    function,
    one_of,
)
from icon_runtime.builtins.flows import Argument, Contents, Derived, New, Pair, Store, When
from icon_runtime.machine.values import hashing
from icon_runtime.machine.values.conversions import to_word
from icon_runtime.machine.values.core import (
    FAIL,
    List,
    RecordValue,
    Set,
    Table,
    Value,
    from_key,
    new_list,
)
from icon_runtime.machine.values.errors import IconError, reserve_block
from icon_runtime.machine.values.sorting import field_key, sort_key_for

_L = Parameter("L", LIST)
_X = Parameter("x")
_XS = Parameter("x", rest=True)
_HASHED = Parameter("X", one_of("set", "table"))
_CHANGES = Effect.CHANGES_STRUCTURE
_EACH_X = Store("elements", Argument(1, rest=True))
_FIRST = (Argument(0),)
_ELEMENTS, _KEYS, _VALUES = Contents("elements"), Contents("keys"), Contents("values")
_SORTED_TABLE = (
    When(1, (None, 1, 2), Pair(_KEYS, _VALUES)),
    When(1, (3, 4), _KEYS),
    When(1, (3, 4), _VALUES),
)
_MEMBER = "y if y in x.entries else FAIL"


@function(
    "list",
    Parameter("i", INTEGER, 0),
    _X,
    types="list",
    results=ONE,
    effects=Effect.NONE,
    gives=(New("list", (Argument(1),)),),
    help="A new list of `i` elements, each `x`.",
)
def list_(size: int, value: Value) -> List:
    if size < 0:
        raise IconError(205, size)
    reserve_block(size)
    return new_list([value] * size)


@function(
    "put",
    _L,
    _XS,
    types="list",
    effects=_CHANGES,
    results=ONE,
    stores=(_EACH_X,),
    gives=_FIRST,
    keeps_positions=True,
    inline=(Inline(("list", "any"), "x", effect="x.items.append(y); x.size += 1"),),
    help="Adds each `x` at the right end of `L`, and gives `L`.",
)
def put(target: List, value: Value = None, *more: Value) -> List:
    target.items.append(value)
    target.size += 1
    if more:
        reserve_block(target.size + len(more))
        target.items += more
        target.size += len(more)
    return target


@function(
    "push",
    _L,
    _XS,
    types="list",
    effects=_CHANGES,
    results=ONE,
    stores=(_EACH_X,),
    gives=_FIRST,
    needs=Needs.PUSHING,
    inline=(Inline(("list", "any"), "x", effect="x.push(y)"),),
    help="Adds each `x` in turn at the left end of `L`, and gives `L`.",
)
def push(target: List, value: Value = None, *more: Value) -> List:
    target.push(value)
    if more:
        reserve_block(target.size + len(more))
        for value in more:
            target.push(value)
    return target


for _name, _end, _take in (
    ("get", "first", List.get),
    ("pop", "first", List.get),
    ("pull", "last", List.pull),
):
    function(
        _name,
        _L,
        results=MAYBE,
        failure="the list is empty",
        types="any",
        effects=_CHANGES,
        stores=(),
        gives=(_ELEMENTS,),
        intrinsic="take_first" if _end == "first" else None,
        help=f"Removes the {_end} element of `L` and gives it. Fails if `L` is empty.",
    )(_take)


@function(
    "set",
    Parameter("L", LIST, None, "[]"),
    types="set",
    results=ONE,
    effects=Effect.NONE,
    gives=(New("set", (_ELEMENTS,)),),
    help="A new set of the elements of `L`.",
)
def set_(members: List | None) -> Set:
    return Set({}) if members is None else hashing.set_of(members.values())


@function(
    "table",
    _X,
    types="table",
    results=ONE,
    effects=Effect.NONE,
    gives=(New("table", _FIRST),),
    help="A new table, which gives `x` for a key that it lacks.",
)
def table(default: Value) -> Table:
    return Table({}, default)


@function(
    "member",
    _HASHED,
    _X,
    results=MAYBE,
    failure="the value is not a member of the set, or a key of the table",
    types="any",
    effects=Effect.NONE,
    gives=(Argument(1),),
    inline=(Inline(("set", "key"), _MEMBER), Inline(("table", "key"), _MEMBER)),
    intrinsic="member",
    help="`x`, if it is a member of the set `X` or a key of the table `X`.",
)
def member(container: Value, value: Value) -> Value:
    try:
        entries = container.entries
    except AttributeError:
        raise IconError(122, container) from None
    return value if ((value,) if value.__class__ is float else value) in entries else FAIL


@function(
    "insert",
    _HASHED,
    _X,
    Parameter("y"),
    types="set table",
    effects=_CHANGES,
    results=ONE,
    stores=(
        Store("elements", Argument(1)),
        Store("keys", Argument(1)),
        Store("values", Argument(2)),
    ),
    gives=_FIRST,
    inline=(
        Inline(("set", "key"), "x", effect="x.entries[y] = None"),
        Inline(("table", "key", "any"), "x", effect="x.entries[y] = z"),
    ),
    help="Adds `x` to the set `X`, or the key `x` with the value `y` to the table `X`. Gives `X`.",
)
def insert(container: Value, key: Value, value: Value) -> Value:
    kind = container.__class__
    if kind is Set:
        value = None
    elif kind is not Table:
        raise IconError(122, container)
    container.entries[(key,) if key.__class__ is float else key] = value
    return container


@function(
    "delete",
    _HASHED,
    _X,
    types="set table",
    effects=_CHANGES,
    results=ONE,
    stores=(),
    gives=_FIRST,
    help="Removes the member or key `x` from `X`, if it is there. Gives `X`.",
)
def delete(container: Value, value: Value) -> Value:
    if container.__class__ is not Set and container.__class__ is not Table:
        raise IconError(122, container)
    hashing.remove(container, value)
    return container


function(
    "key",
    Parameter("T", TABLE),
    results=MANY,
    failure="the table is empty",
    types="any",
    effects=Effect.NONE,
    gives=(_KEYS,),
    help="Generates the keys of `T`.",
)(hashing.keys)


@function(
    "copy",
    _X,
    types="any",
    results=ONE,
    effects=Effect.NONE,
    gives=(Derived.COPY,),
    help="A new structure with the same elements as `x`. Any other value is given as it is.",
)
def copy(value: Value) -> Value:
    if value.__class__ is List:
        return new_list(value.items[value.before + 1 :])
    if isinstance(value, RecordValue):
        return value.copy()
    return hashing.copy(value) if isinstance(value, (Set, Table)) else value


def _elements(structure: Value, error: int) -> list[Value]:
    if isinstance(structure, (List, RecordValue)):
        return structure.values()
    if isinstance(structure, Set):
        return list(map(from_key, structure.entries))
    raise IconError(error, structure)


def _sort_table(table: Table, how: int) -> List:
    if not 1 <= how <= 4:
        raise IconError(205, how)
    entries, by_key, paired = table.entries, how % 2, how <= 2
    reserve_block(2 * len(entries))
    # Storage order decides ties between values, and the serial numbers of the pairs.
    stored = list(entries) if how == 3 else hashing.stored_keys(table)
    keys, values = list(map(from_key, stored)), [entries[key] for key in stored]
    column = keys if by_key else values
    if key_of := sort_key_for(column):
        column = list(map(key_of, column))
    order = sorted(range(len(column)), key=column.__getitem__)
    if not paired:
        return new_list([item for index in order for item in (keys[index], values[index])])
    result = new_list([None] * len(order))
    pairs = [new_list([key, value]) for key, value in zip(keys, values, strict=True)]
    result.items[:] = [pairs[index] for index in order]
    return result


@function(
    "sort",
    Parameter("X", one_of("list", "set", "table", "record")),
    Parameter("i", default=1),
    types="list",
    results=ONE,
    effects=Effect.NONE,
    gives=(New("list", (_ELEMENTS, *_SORTED_TABLE)),),
    help="A new list of the elements of `X` in order. A table gives `[key, value]` pairs by key "
    "(`i` is 1) or by value (2), or its keys and values in turn, by key (3) or by value (4).",
)
def sort(structure: Value, how: Value) -> List:
    if isinstance(structure, Table):
        return _sort_table(structure, to_word(how))
    values = _elements(structure, 115)
    values.sort(key=sort_key_for(values))
    return new_list(values)


@function(
    "sortf",
    Parameter("X", one_of("list", "set", "record")),
    Parameter("i", INTEGER._replace(convert=None), 1),
    types="list",
    results=ONE,
    effects=Effect.NONE,
    gives=(New("list", (_ELEMENTS,)),),
    help="Like `sort`, but the lists and records in `X` go by their element `i`.",
)
def sortf(structure: Value, field: Value) -> List:
    values = _elements(structure, 125)
    if not (index := to_word(field)):
        raise IconError(205, index)
    values.sort(key=field_key(index))
    return new_list(values)
