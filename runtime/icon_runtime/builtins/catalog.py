"""All built-in functions and keywords. Importing a family declares its members."""

from icon_runtime.builtins import (  # noqa: F401
    converting,
    files,
    graphics,
    keywords,
    numeric,
    reflection,
    scanning,
    strings,
    structures,
    system,
)
from icon_runtime.builtins.declaration import FUNCTIONS, KEYWORDS

__all__ = ["FUNCTIONS", "KEYWORDS"]
