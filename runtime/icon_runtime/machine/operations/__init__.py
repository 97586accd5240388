"""Icon's operators on values of any type. Compiled code calls these when it cannot inline one.

An operation returns its result or `FAIL`, a generator returns an iterable, and a run-time error is
an `IconError`. `operators.OPERATORS` lists them all. For example:

    arithmetic.less(1, "2")     # 2, the converted right operand
    arithmetic.less(2, 1)       # FAIL
    arithmetic.to_by(1, 5, 2)   # range(1, 6, 2)
"""
