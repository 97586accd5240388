"""`icon-run --ports` sees what an evaluation sandwich sees (The Icon Analyst 6)."""

import random
import re

from reports import expressions
from reports.harness import check, example, output
from support.commands import run

SANDWICH = example("sandwich.icn")
BREAD = SANDWICH[SANDWICH.index("# This is resumed") :]
FILLINGS = "procedure upto_(n); suspend 1 to n; end\n"
PORTS = {
    "start": r"starting upto_\(\d\)$",
    "result": r" upto_\(\d\) produced \d$",
    "resume": r"resuming upto_\(\d\)$",
    "fail": r" upto_\(\d\) (failed|has no more results)",
}


def test_a_sandwich_keeps_results_and_variables(either):
    quiet = BREAD.replace("write(", "writes(").replace('")', ' ")')
    expected = {
        "2(before(), 1 | 2, after())": "start result resume result resume fail {1, 2}",
        "2(before(), &fail, after())": "start fail {}",
        "L := [0]; 2(before(), L[1], after()) := 7; L[1]": "start result {7}",
    }
    check(either, expected, quiet)


def test_the_trace_has_the_events_that_sandwiches_report(icon):
    rng = random.Random(6)
    forms = ["({0} + {1})", "({0} < {1})", "({0} | {1})", "({0} & {1})", "({0} \\ 2)"]
    forms += ["(if {0} then {1} else {2})", "{{every {0} do {1}; {2}}}", "(not {0} & {1})"]
    leaves = [f"upto_({n})" for n in (0, 1, 2, 2, 3)]
    body = "".join(f"every {expressions.grow(rng, 3, leaves, forms)[0]}\n" for _ in range(40))
    sandwiched = re.sub(r"upto_\(\d\)", r"2(before(), \g<0>, after())", body)
    expected = output(icon(f"{BREAD}{FILLINGS}procedure main()\n{sandwiched}end\n"))

    traced = run("icon-run", "--ports=main", "-P", f"{FILLINGS}procedure main()\n{body}end\n")
    told = [re.sub(r"^\S+[ |]*", " ", line) for line in traced.stderr.splitlines()]
    found = [port for line in told for port, form in PORTS.items() if re.match(f" ?{form}", line)]
    assert set(expected) == set(PORTS)
    assert found == expected
