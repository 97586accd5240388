"""How a built-in is declared. Hover, completion, the analysis and the compiler all read this.

Nothing else lists built-ins by name. Each default of `function` is the one that promises least, so
a declaration that says little gives slow code but never wrong code. `tests/builtins/
test_declarations.py` runs every function, and checks each promise against what it does.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import Flag, auto
from typing import Any, NamedTuple, TypeVar

from icon_runtime.builtins.flows import Flow, Store
from icon_runtime.machine.state import M
from icon_runtime.machine.values import conversions
from icon_runtime.machine.values.core import FAIL, Cset, List, ProcedureValue, Table, Value
from icon_runtime.machine.values.errors import IconError
from icon_runtime.machine.values.files import File
from icon_runtime.machine.values.variables import Variable, deref

TYPES = frozenset(
    {"null", "integer", "real", "string", "cset", "file", "co-expression", "procedure"}
    | {"list", "set", "table", "record", "expression"}
)
"""Every type, with all records as one."""
SCALARS = frozenset({"integer", "real", "string", "cset"})


class Effect(Flag):
    """What a built-in depends on, besides its arguments, and what it changes."""

    NONE = 0
    READS_SCAN = auto()
    """`&subject` or `&pos`, if only as a default for an omitted argument."""
    MOVES_POS = auto()
    CHANGES_STRUCTURE = auto()
    """The structure that is its first argument."""
    RANDOM = auto()
    HOST = auto()
    """Anything outside the program: files, the clock, the environment, processes."""
    STATE = auto()
    """Other state of the machine, or the program's variables by name."""
    UNKNOWN = READS_SCAN | MOVES_POS | CHANGES_STRUCTURE | RANDOM | HOST | STATE


class Needs(Flag):
    """Costly support that a program is compiled with only if it mentions such a built-in."""

    NONE = 0
    PROCEDURES_BY_NAME = auto()
    """It can give any procedure or operator, from a string."""
    VARIABLES_BY_NAME = auto()
    """It can give any variable, from a string, and the program can then assign to that."""
    NAMED_LOCALS = auto()
    """It reads the locals of a call by their names."""
    PUSHING = auto()
    """It adds elements at the front of a list, which shifts a `!L` that is suspended."""
    ERRORS_AS_FAILURE = auto()
    TRACING = auto()


class Inline(NamedTuple):
    """Python that the compiler writes in place of a call. The arguments are `x`, `y` and `z`.

    `Inline(("string",), "x[::-1]")` is `reverse` of a string. Other cases get an ordinary call.
    """

    kinds: tuple[str, ...]
    """The type that each argument must have: or "any", or "key" for any but a real."""
    result: str
    """An expression, which may give `FAIL`."""
    test: str = ""
    """A further condition for using this form."""
    effect: str = ""
    """Statements to run before the result is taken."""


class Results(NamedTuple):
    """Bounds on the number of results, where no error occurs."""

    least: int
    most: int | None
    endless: bool = False
    returns: bool = True


ONE = Results(1, 1)
MAYBE = Results(0, 1)
MANY = Results(0, None)
FAILS = Results(0, 0)
ENDLESS = Results(1, None, endless=True)
NEVER_RETURNS = Results(0, 0, returns=False)


class Conversion(NamedTuple):
    """How an argument becomes what the implementation takes."""

    name: str
    """The type as a signature shows it."""
    accepts: frozenset[str]
    """A value of any other type is certainly an error."""
    convert: Callable[[Value], Any] | None = None
    """Raises Icon's error. None passes the argument as it is, for the implementation to check."""
    unchanged: type | None = None
    """The class of the values that need no converting."""
    in_place: bool = False
    """Icon overwrites the argument, so that a traceback shows it converted."""


def exactly(kind: type, name: str, error: int) -> Conversion:
    def check(value: Value) -> Value:
        if value.__class__ is not kind:
            raise IconError(error, value)
        return value

    return Conversion(name, frozenset({name}), check, kind)


def one_of(*types: str) -> Conversion:
    """For an implementation that looks at the type itself."""
    return Conversion(" | ".join(types), frozenset(types))


ANY = Conversion("any", TYPES)
VARIABLE = Conversion("variable", TYPES)
"""The argument is not dereferenced."""
STRING = Conversion("string", SCALARS, conversions.to_string, str, True)
CSET = Conversion("cset", SCALARS, conversions.to_cset, Cset, True)
INTEGER = Conversion("integer", SCALARS, conversions.to_word)
LARGE_INTEGER = Conversion("integer", SCALARS, conversions.to_integer, int, True)
REAL = Conversion("real", SCALARS, conversions.to_real, float)
NUMBER = Conversion("number", SCALARS, conversions.to_numeric, int, True)
LIST = exactly(List, "list", 108)
TABLE = exactly(Table, "table", 124)
FILE = exactly(File, "file", 105)


class Parameter(NamedTuple):
    name: str
    conversion: Conversion = ANY
    default: Value = FAIL
    """What replaces a null argument; `FAIL` if nothing does.

    With None, the implementation gets None and works the default out for itself.
    """
    shown: str | None = None
    """The default as a signature shows it, where its image would not do: `&subject`."""
    rest: bool = False
    """It takes all remaining arguments, as they are."""

    def convert(self, argument: Value) -> Any:
        if argument is None and self.default is not FAIL:
            return self.default
        convert = self.conversion.convert
        return convert(argument) if convert else argument


class BuiltinFunction(NamedTuple):
    """All that is known of one function. See `function`."""

    name: str
    parameters: tuple[Parameter, ...]
    results: Results
    types: frozenset[str]
    effects: Effect
    help: str
    implementation: Callable[..., Any]
    """Takes converted arguments. Gives a value or `FAIL`, or an iterable if it `generates`."""
    reversible: bool = False
    """It undoes its effect when it is resumed."""
    variable: bool = False
    """Its results are variables."""
    runs: bool = True
    """False if it is known by name only, as the graphics functions are."""
    stores: tuple[Store, ...] | None = None
    """None means that it may put any value into any structure."""
    gives: tuple[Flow, ...] | None = None
    """Where its results come from. None means that they are any values of its `types`."""
    keeps_positions: bool = False
    """Though it changes a list, each element stays at its index."""
    failure: str = ""
    """When it fails or has no result, as a clause that can follow "fails if"."""
    converts: frozenset[str] = frozenset()
    """For a conversion, the types for which it cannot fail. It fails for all but `SCALARS`."""
    succeeds_for: Callable[[Value], bool | None] | None = None
    """Given a constant first argument, whether a call succeeds, or None if that depends on more."""
    needs: Needs = Needs.NONE
    inline: tuple[Inline, ...] = ()
    intrinsic: str | None = None
    """The name of a routine in the compiler that writes its code, where `inline` will not do."""

    @property
    def generates(self) -> bool:
        return self.reversible or self.results.most is None or self.results.most > 1

    @property
    def variadic(self) -> bool:
        return bool(self.parameters) and self.parameters[-1].rest

    @property
    def fixed(self) -> tuple[Parameter, ...]:
        """The parameters that take one argument each."""
        return self.parameters[:-1] if self.variadic else self.parameters

    def procedure(self) -> ProcedureValue:
        """The function as a value, for calls that the compiler cannot see through."""
        implementation, fixed = self.implementation, self.fixed

        converters = [
            (index, p.convert, p.conversion.unchanged)
            for index, p in enumerate(fixed)
            if p.conversion.convert or p.default is not FAIL
        ]

        def converting(*arguments: Value) -> Any:
            converted = [*arguments]
            for index, convert, _ in converters:
                converted[index] = convert(converted[index])
            return implementation(*converted)

        call = converting if converters else implementation

        def call_for_value(*arguments: Value) -> Any:
            return deref(call(*arguments))

        return ProcedureValue(
            self.name,
            "function",
            -len(self.parameters) if self.variadic else len(fixed),
            call_for_value if self.variable else call,
            generates=self.generates,
            variable_code=call,
            takes_variables=any(p.conversion is VARIABLE for p in fixed),
            as_shown=self._as_shown,
            unconverted=None if self.variable else (implementation, converters),
        )

    def _as_shown(self, arguments: Sequence[Value]) -> list[Value]:
        """Icon converts some arguments in place, from the left, until one cannot be converted."""
        shown = list(arguments)
        pairs = list(enumerate(self.fixed))
        # The functions that analyse a string start with that string and its bounds.
        first = next((index for index, p in pairs if p.shown == "&subject"), 0)
        with suppress(IconError):
            for index, parameter in pairs[first:] + pairs[:first]:
                converted = parameter.convert(shown[index])
                if parameter.conversion.in_place:
                    is_subject = converted is None and parameter.shown == "&subject"
                    shown[index] = M.subject if is_subject else converted
        return shown


class BuiltinKeyword(NamedTuple):
    name: str
    """Without the ampersand."""
    results: Results
    types: frozenset[str]
    effects: Effect
    help: str
    implementation: Callable[[], Any] | None
    """As a function's. None for `&line` and `&file`, which the compiler knows, and a variable."""
    variable: Variable | None = None
    needs_graphics: bool = False
    """It always fails here. Its shape and types are those that it has in an Icon with graphics."""
    assignable: bool = False
    """It is a variable, if only in an Icon with graphics."""
    needs: Needs = Needs.NONE
    failure: str = ""
    """As a function's."""

    @property
    def generates(self) -> bool:
        return self.results.most is None or self.results.most > 1


FUNCTIONS: dict[str, BuiltinFunction] = {}
KEYWORDS: dict[str, BuiltinKeyword] = {}
"""Both are filled as each family's module is imported. Read them through `catalog`."""

_F = TypeVar("_F", bound=Callable[..., Any])


def type_set(names: str) -> frozenset[str]:
    """From names separated by spaces, or "any"."""
    return TYPES if names == "any" else frozenset(names.split())


def _is_generator(implementation: Callable[..., Any]) -> bool:
    """As `inspect.isgeneratorfunction`. Importing that module would slow every start."""
    code = getattr(implementation, "__code__", None)
    return bool(code and code.co_flags & 0x20)


def function(
    name: str,
    *parameters: Parameter,
    help: str,
    results: Results | None = None,
    types: str = "any",
    effects: Effect = Effect.UNKNOWN,
    stores: tuple[Store, ...] | None = None,
    gives: tuple[Flow, ...] | None = None,
    keeps_positions: bool = False,
    failure: str = "",
    converts: frozenset[str] = frozenset(),
    succeeds_for: Callable[[Value], bool | None] | None = None,
    needs: Needs = Needs.NONE,
    inline: tuple[Inline, ...] = (),
    intrinsic: str | None = None,
    reversible: bool = False,
    variable: bool = False,
    runs: bool = True,
) -> Callable[[_F], _F]:
    """Declare the decorated implementation as a built-in function: see `BuiltinFunction`.

    Without `results`, a Python generator may have any number, and another function may fail.
    Without `stores`, a function is taken to store anything anywhere, unless its `effects`
    show that it changes no structure. A function that reaches
    procedures or variables by name must say so in `needs`.
    """
    result_types = type_set(types)
    if stores is None and Effect.CHANGES_STRUCTURE in effects:
        needs |= Needs.PUSHING
    elif stores is None:
        stores = ()

    def declare(implementation: _F) -> _F:
        if name in FUNCTIONS:
            raise ValueError(f"the function {name} is declared twice")
        is_generator = _is_generator(implementation)
        declared = BuiltinFunction(
            name,
            parameters,
            results or (MANY if is_generator else MAYBE),
            result_types,
            effects,
            help,
            implementation,
            reversible=reversible,
            variable=variable,
            runs=runs,
            stores=stores,
            gives=gives,
            keeps_positions=keeps_positions,
            failure=failure,
            converts=converts,
            succeeds_for=succeeds_for,
            needs=needs,
            inline=inline,
            intrinsic=intrinsic,
        )
        if is_generator and not declared.generates:
            raise ValueError(f"the function {name} is a generator, but declares one result at most")
        FUNCTIONS[name] = declared
        return implementation

    return declare


def keyword(
    name: str,
    *,
    help: str,
    results: Results = MAYBE,
    types: str = "any",
    effects: Effect = Effect.UNKNOWN,
    needs: Needs = Needs.NONE,
    failure: str = "",
) -> Callable[[_F], _F]:
    """Declare the decorated implementation as a keyword."""

    def declare(implementation: _F) -> _F:
        KEYWORDS[name] = BuiltinKeyword(
            name,
            results,
            type_set(types),
            effects,
            help,
            implementation,
            needs=needs,
            failure=failure,
        )
        return implementation

    return declare
