"""Code that is reused after an edit, or compiled on demand, behaves as a whole compilation does."""

import random
from io import BytesIO

import pytest

from icon_runtime.analysis import queries
from icon_runtime.command import build_cache
from icon_runtime.command.build_cache import BuildCache
from icon_runtime.compiler.on_demand import ProcedureCompiler
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.compiler.pipeline import translate
from icon_runtime.execution.loading import LoadedProgram
from icon_runtime.execution.running import conclude, run_main
from icon_runtime.machine.host.system import SystemHost
from icon_runtime.machine.state import fresh_machine
from icon_runtime.program.loader import load_source, load_text
from icon_runtime.syntax import files
from icon_runtime.system.stack import deep
from support.programs import program

DEBUG = CompileOptions(ports=True, ticks=True, fast_paths=True)
TEXT = """\
record pair(a, b)
global g
procedure source()
   return 1
end
procedure twice(x)
   return x + x
end
procedure place()
   return g
end
procedure line()
   return &line
end
procedure unrelated()
   static n
   initial n := 0
   return n +:= 1
end
procedure last(p)
   return p.a +
      p.b
end
procedure main()
   write(twice(source()), " ", line(), " ", unrelated(), unrelated(), image(place()))
   write(last(pair(1, [])))
end
"""


def outcome(load):
    out, err = BytesIO(), BytesIO()
    with fresh_machine(SystemHost(BytesIO(), out, err)):
        load(LoadedProgram())
        status = conclude(run_main("test", []))
    return status, out.getvalue().decode("latin-1"), err.getvalue().decode("latin-1")


def of_units(units):
    return outcome(lambda loaded: [loaded.load(unit) for unit in units])


def afresh(text, encoding="utf-8"):
    linked = load_source(files.from_text(text, "stdin", None, encoding))
    return of_units([translate(linked, CompileOptions())])


@pytest.fixture
def rebuild(tmp_path, monkeypatch):
    """Build a version through the disk cache. Gives its outcome, and what was compiled."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    monkeypatch.setattr(build_cache, "FEWEST_LINES", 0)

    def build(text, encoding="utf-8"):
        cache = BuildCache("test")
        linked = cache.loader.load(files.from_text(text, "stdin", None, encoding), cache.previous)
        assert not linked.problems
        units = cache.translate(linked, CompileOptions())
        cache.save(linked)
        found = of_units(units)
        assert found == afresh(text, encoding)
        return found, set(cache._compiler.compiled)

    return lambda *arguments: deep(build, *arguments)


@pytest.mark.parametrize(
    ("old", "new", "needed"),
    [
        ("return 1\n", 'return "2.5"\n', {"source", "twice"}),
        ("return 1\n", "fail\n", {"source", "main"}),
        ("return 1\n", "suspend 1\n", {"source", "main"}),
        ("return 1\n", "return 1\n\n\n", {"source", "line"}),
        ("twice(x)", "twice(y, x)", {"twice", "main"}),
        ("pair(a, b)", "pair(b, a, c)", {"last", "main"}),
        ("return 1\n", "twice := abs; return -1\n", {"source", "main"}),
        ("return 1\n", "place() := 5; return 1\n", {"source", "place"}),
        ("return 1\n", "p := place; p() := 5; return 1\n", {"source", "place"}),
        ("return 1\n", "&error := -1; return 1\n", {"source", "last"}),
        ("return 1\n", "&trace := -1; return 1\n", {"source", "unrelated"}),
        ("global g", "", {"place"}),
        ("global g", 'global g\n$line 100 "other.icn"', {"last"}),
    ],
)
def test_an_edit_reaches_all_that_depends_on_it(rebuild, old, new, needed):
    before, _ = rebuild(TEXT)
    after, compiled = rebuild(TEXT.replace(old, new))
    assert needed <= compiled
    assert rebuild("\n" + TEXT.replace(old, new))[0][0] == after[0]
    assert rebuild(TEXT)[0] == before


def test_procedures_that_only_move_are_not_compiled(rebuild):
    rebuild(TEXT)
    assert rebuild(TEXT)[1] == set()
    (_, _, report), compiled = rebuild(TEXT.replace("return 1\n", "\n   return 1\n"))
    assert compiled == {"source", "line"}
    assert "Line 22" in report


def test_a_change_of_encoding_changes_literals(rebuild):
    text = 'procedure main()\n   write(*"é")\nend\n'
    assert [rebuild(text, each)[0][1] for each in ("utf-8", "latin-1")] == ["2\n", "1\n"]


@pytest.mark.parametrize("seed", range(2))
def test_edits_of_random_programs(rebuild, seed):
    text, chance = program(seed, 10), random.Random(seed)
    _, everything = rebuild(text)
    for _ in range(3):
        at = chance.choice([n for n in range(len(text)) if text.startswith("\nend\n", n)])
        text = f'{text[:at]}\n   return "{at}"{text[at:]}'
        assert rebuild(text)[1] < everything


def on_demand(text):
    """The outcome on the fast paths, with each procedure analysed and compiled alone."""
    linked = load_text(text)
    compiler = ProcedureCompiler(linked, DEBUG, queries.analyze_quickly(linked))

    def load(loaded):
        loaded.load_skeleton(
            compiler.skeleton, lambda name: loaded.load_procedure(name, compiler.compile(name))
        )

    return outcome(load)


def without_traceback(found):
    return *found[:2], found[2].partition("Traceback")[0]


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        TEXT.replace("return 1\n", '":="(twice, abs); return -1\n'),
        TEXT.replace("return 1\n", '":="(&error, -1); return 1\n'),
        TEXT.replace("return 1\n", 'v := variable; v("twice") := abs; return -1\n'),
        TEXT.replace("return 1\n", "&trace := -1; place() := 5; return 1\n"),
        *(program(seed, 12, errors_as_failure=seed == 1) for seed in range(3)),
    ],
    ids=range(8),
)
def test_procedures_analysed_alone(text, monkeypatch):
    monkeypatch.setattr(queries, "_QUICK_LINES", 0)
    assert without_traceback(deep(on_demand, text)) == without_traceback(deep(afresh, text))


def test_site_numbers_do_not_depend_on_the_order_of_compiling():
    def numbers(order):
        linked = load_text(TEXT)
        compiler = ProcedureCompiler(linked, DEBUG, queries.analyze_quickly(linked))
        units = [compiler.compile(name) for name in order(compiler.scopes)]
        sites = [each for unit in units for each in enumerate(unit.sites, unit.first_site)]
        assert len(dict(sites)) == len(sites)
        return {number: (site.line, site.port, site.form) for number, site in sites}

    assert deep(numbers, list) == deep(numbers, reversed)


def test_debug_code_is_reused_only_for_the_same_text(rebuild):
    def reuses(text):
        cache = BuildCache("debug")
        linked = cache.loader.load(files.from_text(text, "stdin"), cache.previous)
        earlier = cache.debug_code
        compiler = ProcedureCompiler(linked, DEBUG, queries.analyze_quickly(linked), earlier)
        lines = {site.line for site in compiler.compile("main").sites}
        cache.debug_code = compiler.so_far
        cache.save(linked)
        return compiler.so_far is earlier, min(lines)

    found = [deep(reuses, text) for text in (TEXT, TEXT, "\n" + TEXT)]
    assert found == [(False, 24), (True, 24), (False, 25)]


def test_a_long_procedure_shares_its_closures():
    steps = '   s[1] := "b"; t[1] := s\n' * 150
    text = f'procedure main()\n   every s := "ax" | ["a"] do {{ t := "cd"\n{steps}'
    text = text.replace("t[1] := s", "t[1] := s[1]") + "   write(s[1], t) }\nend\n"
    assert deep(afresh, text) == (0, "bbd\nbbd\n", "")
    module = deep(translate, load_text(text), CompileOptions()).code
    (main,) = (each for each in module.co_consts if hasattr(each, "co_consts"))
    assert sum(hasattr(each, "co_code") for each in main.co_consts) < 110
