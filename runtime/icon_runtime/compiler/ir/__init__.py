"""The intermediate representation: Python statements, plus the jumps that Python lacks.

Expressions and simple statements are already Python `ast`, made by `templates`. Only control flow
has operations of its own, in `ops`. Failure needs no jump: control falls out of an `if`, and the
enclosing `for` produces its next result. `printer` shows `if (x := 1 to 5) > 2 then write(x)` as:

    block L2:
        t1 = False
        block L3:
            for t0 in range(1, 5 + 1):
                v_x = t0
                if v_x > 2:
                    t1 = True
                    jump L3
        if t1:
            t2 = k1_1(v_x)
            jump L2

`jump L3` goes to the end of the block L3, and so abandons the generator.
"""
