"""Diagnostics: what icont rejects, and a module for each rule of ours."""

from icon_ls.rules.checker import diagnose
from icon_ls.rules.model import Diagnostic, Edit, Fix
from icon_ls.rules.silence import silencing_fix

__all__ = ["Diagnostic", "Edit", "Fix", "diagnose", "silencing_fix"]
