"""The abstract values that the analysis computes with.

For `x | 2.5`, where the local `x` holds an integer, the `AbstractResult` has the `Count` (2, 2),
the type set `REAL` for its values, and one `AbstractLocation` for `x`. Its `Shape`, the form that
other packages see, is "exactly 2 results" of the types integer and real.
"""
