"""Diagnostics: what icont rejects, and a module for each rule of ours."""

from icon_ls.rules.checker import diagnose
from icon_ls.rules.model import Diagnostic, Fix, Replacement
from icon_ls.rules.suppression import suppression_fix

__all__ = ["Diagnostic", "Fix", "Replacement", "diagnose", "suppression_fix"]
