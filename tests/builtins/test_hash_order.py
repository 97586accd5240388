"""Sets and tables generate, choose and sort their entries in the order that iconx does."""

import os
import random

import pytest

SEEDS = range(int(os.environ.get("SEEDS", 3)))

PRELUDE = """
record point(x)
global S, U, T, others
procedure any_key()
   return case ?9 of {
      1 | 2: ?400 - 100
      3 | 4: "w" || ?300
      5: "a long common start " || ?9 || ?9
      6: ?50 / 4.0
      7: cset(?&letters || ?&digits)
      8: 2 ^ (60 + ?80) + ?3
      9: ?others
      }
end
procedure show(X)
   every writes(image(if type(X) == "set" then !X else key(X)), " ")
   write("| ", image(?X) | "")
end
procedure many_keys(n)
   L := []
   every 1 to n do put(L, any_key())
   return L
end
"""
STEPS = [
    "every 1 to {n} do insert(S, any_key())",
    "every 1 to {n} do T[any_key()] := ?3",
    "every 1 to {n} do delete(S, ?S)",
    "every 1 to {n} do delete(T, any_key())",
    "every 1 to {n} do delete(S, !S)",
    "every 1 to {n} do {{ x := ?S; delete(S, x); insert(S, any_key()) }}",
    "U := set(many_keys({n}))",
    "S := copy(S)",
    "T := copy(T)",
    "S ++:= U",
    "S --:= U",
    "U := S ** U",
    "every x := !S do if ?2 = 1 then delete(S, x)",
    "every x := key(T) do if ?3 = 1 then delete(T, x)",
    'every x := !S \\ {n} do {{ writes(image(x), " "); every 1 to 3 do insert(S, any_key()) }}',
    "show(S)",
    "show(U)",
    "show(T)",
    'every writes(image(!sort(T, 4)), " ")',
    'every writes(image(!sort(T, 1 | 2)), " ")',
]


@pytest.mark.parametrize("seed", SEEDS)
def test_random_histories(seed, icon, oracle):
    rng = random.Random(seed)
    steps = [rng.choice(STEPS).format(n=rng.choice([3, 30, 90, 400])) for _ in range(120)]
    start = f"&random := {seed}; S := set(); U := set(); T := table()"
    others = "others := [&null, [], point(), set(), table(), main, write, &input, &main]"
    text = "\n".join([PRELUDE, "procedure main()", start, others, *steps, "end\n"])
    expected = oracle(text)
    assert expected.status == 0
    assert icon(text) == expected


def test_a_member_deleted_ahead_of_a_generator_is_not_generated(icon):
    outcome = icon("""
        procedure main()
           S := set()
           every insert(S, 1 to 500)
           every x := !S do { write(x); every delete(S, 1 to 500) }
        end
    """)
    assert len(outcome.stdout.split()) == 1
