"""The shared core: Icon's front end, analysis, compiler and run-time system."""

__version__ = "0.1.0"
