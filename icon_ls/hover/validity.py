"""The paragraph that says for which runs a hover holds: one program's, or any."""

from __future__ import annotations

from typing import NamedTuple

from icon_ls.hover.view import ProcedureView
from icon_ls.text.markdown import code
from icon_ls.text.wording import printable
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.syntax import tree


class WholeProgram(NamedTuple):
    """The program that a hover is about. `types` is None if only local answers can be given."""

    types: ProgramTypes | None
    name: str = ""

    @property
    def title(self) -> str:
        name = self.name or (self.types.program.main_module.source.name if self.types else "")
        return code(printable(name))

    def holds(self) -> str:
        return f"Program: this holds in every run of {self.title}."

    def is_local(self, view: ProcedureView, expr: tree.Expr | None = None) -> str:
        """Says that an answer is only local, and why."""
        scope, program = view.scope, view.analysis.program
        if not program.complete:
            why = "a module is missing or a name is declared twice"
        elif "main" not in program.procedures or program.options.partial:
            why = "no program with a `main` is known for this file"
        elif not self.types:
            why = "the whole program's types are not ready"
        elif not self.types.facts(scope):
            why = f"no run of {self.title} calls {code(scope.procedure.name.name)}"
        elif expr and not self.types.result(scope, expr):
            why = f"no run of {self.title} gets here"
        else:
            why = f"no run of {self.title} gets a result from this"
        return f"Local answer only: {why}."
