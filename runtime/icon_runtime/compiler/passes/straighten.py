"""Removes each jump to where control would go anyway, and attaches the others to loops.

Afterwards there are no blocks. Each jump goes to the `done` or `again` label of an enclosing loop.
"""

from __future__ import annotations

from icon_runtime.compiler.ir.ops import (
    BlockLabel,
    BlockOp,
    Code,
    IfOp,
    JumpOp,
    LoopOp,
    OutlinedOp,
    TryOp,
)

_CHAIN = 6
"""The most `if`s in a row that are nested as `else`s. A longer run stays flat."""


class _Straightener:
    """Walks code backwards, tracking the label, if any, that control reaches after each op."""

    def __init__(self) -> None:
        self._same_as: dict[BlockLabel, BlockLabel] = {}
        self._used: set[BlockLabel] = set()

    def _resolve(self, label: BlockLabel) -> BlockLabel:
        while label in self._same_as:
            label = self._same_as[label]
        return label

    def straight(self, code: Code, end: BlockLabel | None) -> Code:
        """`end` is the label that control reaches by falling out of `code`, if there is one."""
        backwards: Code = []
        following, chain = end, 0
        for op in reversed(code):
            match op:
                case JumpOp():
                    following = self._resolve(op.label)
                    backwards = [] if following is end else [JumpOp(following)]
                    if backwards:
                        self._used.add(following)
                    continue
                case IfOp() if op.leaves and backwards and not op.otherwise and chain < _CHAIN:
                    chain += 1
                    backwards = [IfOp(op.test, self.straight(op.body, end), backwards[::-1])]
                case IfOp():
                    body = self.straight(op.body, following)
                    backwards.append(IfOp(op.test, body, self.straight(op.otherwise, following)))
                case BlockOp():
                    backwards += reversed(self._block(op, following))
                case LoopOp():
                    backwards.append(self._loop(op, following))
                case TryOp():
                    backwards.append(TryOp(self.straight(op.body, following), op.on_error))
                case OutlinedOp():
                    backwards.append(OutlinedOp(op.label, self.straight(op.body, None)))
                case _:
                    backwards.append(op)
            following = None
        return backwards[::-1]

    def _block(self, block: BlockOp, following: BlockLabel | None) -> Code:
        end = self._same_as[block.label] = following or BlockLabel()
        body = self.straight(block.body, end)
        if following or end not in self._used:
            return body
        # Python can jump only out of a loop, so the block becomes a loop that runs once.
        return [LoopOp(body=[*body, JumpOp(end)], done=end)]

    def _loop(self, loop: LoopOp, following: BlockLabel | None) -> LoopOp:
        done, again = BlockLabel(), BlockLabel()
        if following:
            self._same_as[following] = done
        body = self.straight(loop.body, again)
        if following:
            del self._same_as[following]
        return LoopOp(loop.target, loop.iterable, body, done, again)


def straighten(code: Code) -> Code:
    return _Straightener().straight(code, None)
