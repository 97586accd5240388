"""Diagnostics: the errors that icont reports, and our own lint rules.

    >>> program = load_text("procedure main()\\n   every write(read())\\nend\\n")
    >>> [each.code for each in diagnose(analyze(program), ProjectSettings())]
    ['every-needs-generator']

`checker` passes a `ProcedureView` of each procedure to every rule in `catalog`. `cascades` drops
the findings that follow from others, and `suppression` those that a comment turns off. The rules
are in `codes`, whose docstring says how to add one. `habits` recognises what is written for another
language.
"""

from icon_ls.rules.checker import diagnose
from icon_ls.rules.model import Diagnostic, Fix, Replacement
from icon_ls.rules.suppression import suppression_fix

__all__ = ["Diagnostic", "Fix", "Replacement", "diagnose", "suppression_fix"]
