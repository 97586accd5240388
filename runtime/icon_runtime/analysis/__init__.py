"""Static analysis: the shape of each expression's result sequence, and the effects of code.

    analysis = analyze(load_text("procedure p(); suspend (1 to 3) + (10 | 20); end"))
    analysis.summary("p").words  # "exactly 6 results"

The analysis is an abstract interpreter. It must be sound, because the compiler drops checks that
the analysis shows to be needless; "unknown" is always an acceptable answer.

Each layer imports only those below it:

    queries     `Analysis`, which answers the questions of the editor and the compiler
    carried     the caches below that are saved with a tree, for another process
    type_text   type sets in words
    inference   `ProgramTypes`, the types of a whole program
    solver      the fixed point across procedures, modular or whole-program; or none, local
    transfer    the abstract interpreter for one procedure
    effects     what code may read, change or run
    domain      counts, sets of types, abstract results and shapes
    structure   plain questions about the tree

Caches. An edit gives the changed procedure a new node and a new `Scope`, and the others keep
theirs. So the module-level caches have weak keys, and nothing is ever invalidated by hand.

    Cache                            Holds                    Key              Dropped with
    effects.summary._from_text       effects, from the text   procedure node   the node
    effects.summary._for_compiler    effects of every node    `Scope`          the scope
    effects.expressions._of_callees  effects, using types     the facts        the facts
    solver.modular._shared_cache     effects on globals       `Scope`          the scope
    solver.modular._facts_cache      the last 4 facts         `Scope`          the scope
    solver.contexts._outlines        size, and call numbers   `Scope`          the scope
    Solver.facts, Solver.summaries   the current solution     procedure        the analysis
    ModularSolver.assumptions        program-wide facts       (one value)      the analysis
    Analysis._results, _unreachable  abstract results         expression       the analysis
    Heap._reads, Heap._writes        answers, and work done   `Part`           the solve
    ProgramTypes._facts              the latest 64 facts      procedure name   the types
    InferenceMemo                    traces of passes         scope and entry  the next solve
    typesets.named, names_of         type names to bits       the argument     never (2**13 sets)

An entry of `_facts_cache` is reused only if the program-wide assumptions, and the summary of each
procedure that it called, are the same as when it was made. `compiler.assumptions.Assumptions` also
keeps effect flags and line tables by procedure, for one compilation.

Cycles. Types and flags are finite sets that only grow: each procedure has a bounded number of
instances, and each instance a bounded number of sites. The rest is bounded as follows.

- A loop or generator: its statement is iterated to a fixed point, and widened after 24 passes.
- Recursion: a call of a procedure under analysis gets its summary so far, which starts as "never
  returns". The readers of a summary are analysed again when it grows. A count that has grown more
  than 3 times is widened to have no upper bound.
- The effects of callees: `effects.expressions.effects` visits each procedure at most twice, once
  inside a scan and once outside.
"""

from icon_runtime.analysis.domain.shapes import Shape
from icon_runtime.analysis.queries import Analysis, analyze

__all__ = ["Analysis", "Shape", "analyze"]
