"""Stepping forwards, by line and by expression.

For example, stepping over `write(x > 5)` installs a `StepObserver` that stops at the next line of
this call or a caller. Its `FailureTracker` follows the ports on the way, so that the console can
say "write(x > 5) failed, because 3 > 5 failed".

    observers   where a step or a pause stops
    failures    why a statement failed
    targets     the calls on a line that can be stepped into
"""
