"""Compiles a linked program, with its analysis, to Python code objects.

What follows an expression is written inside that expression's `if` or `for`, so failing is falling
out of it. `icon-run --emit python FILE` shows the result, and `--emit ir` the step before it.

    procedure odd()                   def p_odd():
       every i := 1 to 9 do               for t2 in range(1, 9 + 1):
          if i % 2 = 1 then                   v_i = t2
             suspend i                        t3 = v_i % 2 if v_i >= 0 else k1_1(v_i, 2)
    end                                       if t3 == 1:
                                                  yield v_i

Imports point down this list:

    pipeline, listings   the entry points: a whole program to a unit, or to text
    on_demand            a program, one procedure at a time
    incremental          successive versions of a program, reusing unchanged procedures
    units                some globals to a `CompiledUnit`
    declarations         a procedure or a record to a Python function
    expressions/         a handler for each kind of expression
    intrinsics/          built-in functions that are written in place
    build/               the `Translator`, and the evaluation rules that handlers share
    instrument/          what the debugger needs: ports, ticks, histories and writes
    emit/                the cursor, temporaries, sites, variables and type tests
    passes/              IR to the body of a Python function
    ir/                  the IR, its printer, and patterns for Python `ast`
    assumptions          what the compiler may take from the analysis
    options, lines       the kinds of build, and the lines that Icon reports

Two caches outlive a compilation. `ir.templates` keeps each parsed pattern, by its text. An
`IncrementalCompiler` keeps the latest code of each procedure, by its name. The compiler starts no
threads.
"""
