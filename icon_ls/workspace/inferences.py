"""Whole-program types, kept by program. Every call of `infer` is made here."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable

from icon_runtime.analysis.inference import ProgramTypes, infer
from icon_runtime.analysis.solver.memo import InferenceMemo
from icon_runtime.program.model import Program


class ProgramInference:
    """The inference state of one program, which lasts across its edits.

    It keeps the types of one version at most, and gives them only for that same `Program`.
    """

    def __init__(self, checkpoint: Callable[[], None], log_fault: Callable[[], None]) -> None:
        self._checkpoint = checkpoint
        self._log_fault = log_fault
        self._memo = InferenceMemo()
        self._program: Program | None = None
        """The version whose inference has finished, even if it gave no types."""
        self._types: ProgramTypes | None = None

    def is_finished(self, program: Program) -> bool:
        return program is self._program

    def types(self, program: Program) -> ProgramTypes | None:
        """The types of a version, which are inferred now unless they are kept."""
        if not self.is_finished(program):
            self._program = self._types = None
            self._types = self._infer(program)
            self._program = program
        return self._types

    def types_of_variant(self, program: Program, variant: Program) -> ProgramTypes | None:
        """The types of an altered copy of `program`. They are not kept."""
        if not self.is_finished(program):
            self._program = self._types = None
        return self._infer(variant)

    def _infer(self, program: Program) -> ProgramTypes | None:
        """What the checkpoint raises is passed on. Any other exception is logged."""
        stopped = False

        def checkpoint() -> None:
            nonlocal stopped
            stopped = True
            self._checkpoint()
            stopped = False

        self._checkpoint()
        try:
            return infer(program, checkpoint, self._memo)
        except Exception:
            if stopped:
                raise
            self._log_fault()
            self._memo = InferenceMemo()
            return None


class Inferences:
    """A `ProgramInference` for each program, by a key that an edit does not change."""

    def __init__(self, checkpoint: Callable[[], None], log_fault: Callable[[], None]) -> None:
        self._checkpoint = checkpoint
        self._log_fault = log_fault
        self._by_key: dict[Hashable, ProgramInference] = {}

    def of(self, key: Hashable) -> ProgramInference:
        if key not in self._by_key:
            self._by_key[key] = ProgramInference(self._checkpoint, self._log_fault)
        return self._by_key[key]

    def retain(self, wanted: Collection[Hashable]) -> None:
        self._by_key = {key: each for key, each in self._by_key.items() if key in wanted}
