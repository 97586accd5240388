"""Services of the Python process that know nothing of Icon: stack size, memory limits, garbage
collector settings and the cache folder.

For example, `stack.deep(translate, program, options)` runs the compiler on a thread whose stack is
large enough for deeply nested expressions.
"""
