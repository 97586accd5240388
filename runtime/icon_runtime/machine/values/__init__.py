"""Icon's data types as Python objects, with variables, conversions and run-time errors.

`core` defines most types; `files` and `coexpressions` define the rest. `hashing` and `sorting` give
the order of elements. For example:

    numbers = new_list([1, "2"])   # the Icon list [1, "2"]
    to_integer(numbers.pull())     # 2
    to_integer(numbers)            # raises IconError(101)
"""
