"""Turns the instructions of a procedure back into Icon expressions.

Ucode is postfix, so read backwards it is prefix, and a recursive descent parses it. Each method's
docstring gives the code of its construct in forward order, with `e` for an expression.

Three constructs have no closing instruction: `e & …`, `e; …` and `if e then …`. Their code simply
precedes that of their last operand, so they are looked for after each expression has been read.
Where two trees have the same code, as `(a & f)(x)` and `a & f(x)` do, the second is chosen.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from icon_runtime.syntax import limits
from icon_runtime.syntax.tokens import KEYWORDS
from icon_runtime.ucode import phrases
from icon_runtime.ucode.phrases import (
    CompoundPhrase,
    EmptyPhrase,
    Level,
    LocationMark,
    Phrase,
    PhrasePart,
)
from icon_runtime.ucode.reader import Instruction, ProcedureCode, SourceLine


def _table(text: str) -> dict[str, str]:
    words = text.split()
    return dict(zip(words[::2], words[1::2], strict=True))


_UNARY = _table(r"""
    value .  nonnull \  null /  bang !  refresh ^  number +  neg -  compl ~  tabmat =  size *
    random ?
""")
_BINARY = _table("""
    plus +  minus -  mult *  div /  mod %  power ^  cat ||  lconcat |||  unions ++  diff --
    inter **  numlt <  numle <=  numeq =  numge >=  numgt >  numne ~=  lexlt <<  lexle <<=
    lexeq ==  lexge >>=  lexgt >>  lexne ~==  eqv ===  neqv ~===  rasgn <-  swap :=:  rswap <->
""")
_NO_INSTRUCTION = Instruction("", "", ("", 0), 0)
_MAX_ATTEMPTS = 50


class Undecodable(Exception):
    """The instructions are not those of any expression."""

    def __init__(self, stored_at: int) -> None:
        self.stored_at = stored_at


@dataclass
class DecompiledBody:
    initial: Phrase | None
    statements: list[Phrase]
    end: SourceLine


@dataclass
class _LoopLabels:
    next_label: str
    break_label: str
    marks: int = 1
    """The number of open bounded expressions in the loop. `break` has an `unmark` for each."""
    in_generator: bool = False
    """In the control clause of `every` or `suspend`, where `next` needs no `unmark`."""


class _Update(Phrase):
    """The operation in an augmented assignment or in `s[i+:n]`, whose left operand is a `dup`."""

    def __init__(self, op: str, right: Phrase, mark: LocationMark) -> None:
        super().__init__(Level.PRIMARY, mark, ())
        self.op, self.right = op, right


def decompile_body(procedure: ProcedureCode) -> DecompiledBody:
    """Decompile a procedure's instructions. Raises `Undecodable`.

    One pattern is ambiguous: the `unmark` before the operand of `break` may also close the
    condition of an `if` in that operand. The usual reading is tried first, with backtracking.
    """
    overridden: list[int] = []
    errors: list[Undecodable] = []
    while len(errors) < _MAX_ATTEMPTS:
        parser = _BackwardParser(procedure, overridden)
        try:
            return parser.body()
        except Undecodable as error:
            errors.append(error)
        if not parser.guesses:
            break
        latest = parser.guesses[-1]
        overridden = [*(each for each in overridden if each > latest), latest]
    raise errors[0]


class _BackwardParser:
    """A recursive-descent parser that reads a procedure's instructions from last to first."""

    def __init__(self, procedure: ProcedureCode, overridden: list[int]) -> None:
        self.guesses: list[int] = []
        """The positions at which an ambiguous `unmark` was taken for that of a `break`."""
        self._overridden = overridden
        self._procedure = procedure
        self._code = code = procedure.code
        self._unread = len(code)
        self._depth = 0
        self._loops = [_LoopLabels("", "")]
        self._labels = {each.operand: index for index, each in enumerate(code) if each.op == "lab"}
        self._clause_labels = {
            code[index - 1].operand for index, each in enumerate(code) if each.op == "ccase"
        }

    def _peek(self, back: int = 0) -> Instruction:
        return self._code[self._unread - 1 - back] if back < self._unread else _NO_INSTRUCTION

    def _ends_with(self, *ops: str) -> bool:
        """Whether the unread code ends with these instructions."""
        return all(self._peek(back).op == op for back, op in enumerate(reversed(ops)))

    def _error(self) -> Undecodable:
        return Undecodable(self._peek().stored_at or self._procedure.stored_at)

    def _take(self, op: str, operand: str | None = None) -> Instruction:
        found = self._peek()
        if found.op != op or operand not in (None, found.operand):
            raise self._error()
        self._unread -= 1
        return found

    def _accept(self, op: str, operand: str | None = None) -> bool:
        found = self._peek().op == op and operand in (None, self._peek().operand)
        self._unread -= found
        return found

    def _count(self, instruction: Instruction) -> range:
        if not (instruction.operand.isdecimal() and len(instruction.operand) < 10):
            raise Undecodable(instruction.stored_at)
        return range(int(instruction.operand))

    def body(self) -> DecompiledBody:
        """[init A; mark A; e; unmark; lab A] (mark B; e; unmark; lab B)… [pnull] pfail"""
        end = self._take("pfail").location
        self._accept("pnull")
        statements = self._statements()
        initial = statements.pop(0) if statements and self._accept("init") else None
        if self._unread:
            raise self._error()
        return DecompiledBody(
            initial, [each for each in statements if not isinstance(each, EmptyPhrase)], end
        )

    def _statements(self) -> list[Phrase]:
        found = []
        while self._ends_with("unmark", "lab"):
            label = self._take("lab").operand
            self._take("unmark")
            found.append(self._bounded())
            self._take("mark", label)
        return found[::-1]

    def _bounded(self) -> Phrase:
        self._loops[-1].marks += 1
        found = self._expression()
        self._loops[-1].marks -= 1
        return found

    def _expression(self, exit_marks: int = 0) -> Phrase:
        """`exit_marks` counts the `unmark`s before the expression that belong to a `break`."""
        return self._with_prefixes(self._operand(), exit_marks)

    def _with_prefixes(self, found: Phrase, exit_marks: int = 0, else_label: str = "") -> Phrase:
        """Extend `found` leftwards with any `e & …`, `e; …` and `if e then …` that precede it.

        With `else_label`, stop at the `if` whose condition fails to that label.
        """
        while True:
            if self._ends_with("pop") and self._ends_expression(1):
                self._take("pop")
                found = phrases.conjunction(self._operand(), found)
            elif self._ends_with("unmark", "lab"):
                found = CompoundPhrase([*self._statements(), found])
            elif self._ends_with("unmark") and not self._is_break_unmark(exit_marks):
                self._take("unmark")
                condition = self._bounded().closed()
                if else_label and self._accept("mark", else_label):
                    return phrases.control(
                        "if ", condition, *phrases.clause("then", found.closed())
                    )
                self._take("mark0")
                found = phrases.control("if ", condition, *phrases.clause("then", found))
            elif else_label:
                raise self._error()
            else:
                return found

    def _ends_expression(self, back: int) -> bool:
        op, operand, _, _ = self._peek(back)
        if op == "lab":
            return operand not in self._clause_labels
        return op not in ("unmark", "eret", "mark", "mark0", "pop")

    def _is_break_unmark(self, exit_marks: int) -> bool:
        """Whether the next unread `unmark`s are those of a `break`. Records an ambiguous choice."""
        if not (exit_marks and self._ends_with(*["unmark"] * exit_marks)):
            return False
        if self._unread in self._overridden:
            return False
        if (
            exit_marks == 1
            and self._ends_expression(1)
            and not self._ends_with("unmark", "lab", "unmark")
        ):
            self.guesses.append(self._unread)
        return True

    def _operand(self) -> Phrase:
        """An expression, without the constructs that may precede it."""
        found = self._update_or_operand()
        if isinstance(found, _Update):
            raise self._error()
        return found

    def _update_or_operand(self) -> Phrase:
        last = self._peek()
        self._depth += 1
        if last.op not in _READERS or self._depth > limits.NESTING:
            raise self._error()
        self._unread -= 1
        found = _READERS[last.op](self, last)
        self._depth -= 1
        return found

    def _operands(self, count: range) -> list[Phrase]:
        return [self._expression() for _ in count][::-1]

    def _on_placeholder(self, count: range) -> list[Phrase]:
        """pnull; e…   The null value reserves the stack slot of an operator's result."""
        found = self._operands(count)
        self._take("pnull")
        return found

    def _first_operand(self) -> Phrase:
        return self._on_placeholder(range(1))[0]

    def _null(self, _: Instruction) -> Phrase:
        """[mark A; e; unmark; efail; lab A] pnull"""
        if not self._ends_with("unmark", "efail", "lab"):
            return EmptyPhrase()
        label = self._take("lab").operand
        self._unread -= 2
        operand = self._bounded()
        self._take("mark", label)
        return phrases.prefix("not", operand, operand.mark)

    def _leaf(self, last: Instruction) -> Phrase:
        if last.op == "keywd" and last.operand in KEYWORDS:
            return phrases.word("&" + last.operand, last.location)
        if last.op == "var" and last.operand in self._procedure.variables:
            return phrases.word(self._procedure.variables[last.operand][0])
        if text := self._procedure.constants.get((last.op, last.operand)):
            return phrases.word(text)
        raise Undecodable(last.stored_at)

    def _unary(self, last: Instruction) -> Phrase:
        return phrases.prefix(_UNARY[last.op], self._first_operand(), LocationMark(last.location))

    def _binary(self, last: Instruction) -> Phrase:
        """pnull; e; e; op   or   dup; e; op"""
        right, mark = self._expression(), LocationMark(last.location)
        if self._accept("dup"):
            return _Update(_BINARY[last.op], right, mark)
        return phrases.infix(self._first_operand(), _BINARY[last.op], right, mark)

    def _assignment(self, last: Instruction) -> Phrase:
        value, op = self._update_or_operand(), ":="
        if isinstance(value, _Update):
            op, value = value.op + op, value.right
        else:
            value = self._with_prefixes(value)
        return phrases.infix(self._first_operand(), op, value, LocationMark(last.location))

    def _subscript(self, last: Instruction) -> Phrase:
        base, index = self._on_placeholder(range(2))
        return phrases.postfix(base, mark := LocationMark(last.location), mark, "[", index, "]")

    def _section(self, last: Instruction) -> Phrase:
        end, op = self._update_or_operand(), ":"
        if isinstance(end, _Update):
            op, end = end.op + op, end.right
        else:
            end = self._with_prefixes(end)
        base, start = self._on_placeholder(range(2))
        mark = LocationMark(last.location)
        return phrases.postfix(base, mark, "[", start.closed(), mark, op, end, "]")

    def _field(self, last: Instruction) -> Phrase:
        if not (last.operand.isascii() and last.operand.isidentifier()):
            raise Undecodable(last.stored_at)
        space = " " if self._ends_with("int") else ""
        base = self._first_operand()
        return phrases.postfix(
            base, mark := LocationMark(last.location), space, mark, ".", last.operand
        )

    def _list(self, last: Instruction) -> Phrase:
        return phrases.bracketed(
            "[]", self._on_placeholder(self._count(last)), LocationMark(last.location)
        )

    def _range(self, last: Instruction) -> Phrase:
        step = None if self._accept("push1") else self._expression()
        first, end = self._on_placeholder(range(2))
        return phrases.to_by(first, end, step, LocationMark(last.location))

    def _invocation(self, last: Instruction) -> Phrase:
        """(e | pushn1); e…; invoke N   where -1 is for the operator `!`"""
        if last.operand == "-1":
            arguments = self._expression()
            return phrases.infix(self._operand(), "!", arguments, LocationMark(last.location))
        listed = phrases.bracketed(
            "()", self._operands(self._count(last)), LocationMark(last.location)
        )
        if self._accept("pushn1"):
            return listed
        return phrases.postfix(self._operand(), listed.mark, listed)

    def _activation(self, last: Instruction) -> Phrase:
        """(e | sdup); e; coact"""
        target, mark = self._expression(), LocationMark(last.location)
        if self._accept("sdup"):
            return _Update("@", target, mark)
        if isinstance(value := self._operand(), EmptyPhrase):
            return phrases.prefix("@", target, mark)
        return phrases.infix(value, "@", target, mark)

    def _scan(self, last: Instruction) -> Phrase:
        """(e | sdup); bscan; e; escan"""
        body, mark = self._expression(), LocationMark(last.location)
        self._take("bscan")
        if self._accept("sdup"):
            return _Update("?", body, mark)
        return phrases.infix(self._operand(), "?", body, mark)

    def _limitation(self, _: Instruction) -> Phrase:
        """e; limit; e; lsusp   The limit comes first, and has the line of the other operand."""
        operand = self._bounded()
        operand.mark.location = self._take("limit").location
        found = phrases.infix(operand, "\\", self._operand(), LocationMark())
        found.mark = operand.mark
        return found

    def _repeated_alternation(self, _: Instruction) -> Phrase:
        """lab A; mark0; e; chfail A; esusp"""
        label = self._take("chfail").operand
        operand = self._bounded()
        self._take("mark0")
        self._take("lab", label)
        return phrases.prefix("|", operand, operand.mark)

    def _return(self, last: Instruction) -> Phrase:
        """[mark A; e; pret; lab A] pfail"""
        if not self._ends_with("pret", "lab"):
            return phrases.word("fail", last.location)
        label = self._take("lab").operand
        self._take("pret")
        value = self._bounded()
        self._take("mark", label)
        return phrases.control("return", *phrases.optional(value), location=last.location)

    def _create(self, last: Instruction) -> Phrase:
        """goto C; lab A; pop; mark B; e; coret; efail; lab B; cofail; goto B; lab C; create A"""
        after, exhausted = self._take("lab").operand, self._take("goto").operand
        self._take("cofail")
        self._take("lab", exhausted)
        self._take("efail")
        location = self._take("coret").location
        body = self._in_loop(_LoopLabels("", ""))
        self._take("mark", exhausted)
        self._take("pop")
        self._take("lab", last.operand)
        self._take("goto", after)
        return phrases.control("create ", body, location=location)

    def _jump(self, last: Instruction) -> Phrase:
        """unmark…; goto NEXT   or   unmark…; e; goto BREAK"""
        loop = self._loops[-1]
        if last.operand and last.operand == loop.next_label:
            found, marks = phrases.word("next"), 0 if loop.in_generator else loop.marks - 1
        elif last.operand and last.operand == loop.break_label:
            marks = self._loops.pop().marks
            found = phrases.control("break", *phrases.optional(self._expression(marks)))
            self._loops.append(loop)
        else:
            raise Undecodable(last.stored_at)
        for _ in range(marks):
            self._take("unmark")
        return found

    def _in_loop(self, loop: _LoopLabels) -> Phrase:
        self._loops.append(loop)
        found = self._expression()
        self._loops.pop()
        return found

    def _labelled(self, last: Instruction) -> Phrase:
        """A construct whose code ends with a label. A loop's `next` label is numbered one less."""
        end = last.operand
        following = f"L{int(end[1:]) - 1}" if end[1:].isdecimal() and len(end) < 10 else None
        if self._ends_with("lab", "efail") and self._peek(1).operand == following:
            return self._every(end)
        is_backward = self._labels.get(self._peek().operand, self._unread) < self._unread
        if self._ends_with("lab", "unmark", "goto") and is_backward:
            return self._while(end)
        if self._accept("efail"):
            return self._case(end, None)
        second = self._expression()
        if self._accept("pop"):
            return self._case(end, second)
        label = self._take("lab").operand
        self._take("goto", end)
        if self._ends_with("esusp") and not self._ends_with("chfail", "esusp"):
            # mark A; e; esusp; goto END; lab A; e; lab END
            self._take("esusp")
            first = self._bounded()
            self._take("mark", label)
            return phrases.infix(first, "|", second, LocationMark())
        # mark A; e; unmark; e; goto END; lab A; e; lab END
        found = self._with_prefixes(self._operand(), else_label=label)
        found.parts = [*found.parts, *phrases.clause("else", second)]
        return found

    def _every(self, end: str) -> Phrase:
        """mark0; e; [psusp]; pop; [mark0; e; unmark]; lab NEXT; efail; lab BREAK"""
        self._take("efail")
        again, body = self._take("lab").operand, None
        if self._accept("unmark"):
            body = self._in_loop(_LoopLabels(again, end, 2))
            self._take("mark0")
        self._take("pop")
        location = self._take("psusp").location if self._ends_with("psusp") else None
        generator = self._in_loop(_LoopLabels(again, end, in_generator=True))
        self._take("mark0")
        parts = [generator.closed(), *phrases.clause("do", body)]
        return phrases.control("suspend " if location else "every ", *parts, location=location)

    def _while(self, end: str) -> Phrase:
        """lab TOP; HEAD; e; lab NEXT; unmark; goto TOP; lab BREAK   where HEAD is one of:

        mark TOP                                           for `repeat e`
        mark0                                              for `while e`
        mark0; e; unmark; mark TOP                         for `while e do e`
        mark A; e; unmark; efail; lab A; mark TOP          for `until e do e`
        """
        top = self._take("goto").operand
        self._take("unmark")
        loop = _LoopLabels(self._take("lab").operand, end)
        last = self._in_loop(loop)
        parts: list[PhrasePart]
        if self._accept("mark0"):
            name, parts = "while ", [last.closed()]
        elif self._take("mark", top) and self._ends_with("unmark"):
            self._take("unmark")
            name, parts = "while ", [self._in_loop(loop).closed(), *phrases.clause("do", last)]
            self._take("mark0")
        elif self._peek().operand == top:
            name, parts = "repeat ", [last]
        else:
            label = self._take("lab").operand
            self._take("efail")
            self._take("unmark")
            name, parts = "until ", [self._in_loop(loop).closed(), *phrases.clause("do", last)]
            self._take("mark", label)
        self._take("lab", top)
        return phrases.control(name, *parts)

    def _case(self, end: str, default: Phrase | None) -> Phrase:
        """mark0; e; eret; CLAUSE…; (efail | pop; e); lab END   where CLAUSE is

        mark A; ccase; e; eqv; unmark; pop; e; goto END; lab A
        """
        clauses = [phrases.control("default: ", default)] if default else []
        while not self._accept("eret"):
            label = self._take("lab").operand
            self._take("goto", end)
            body = self._expression()
            self._take("pop")
            self._take("unmark")
            colon = LocationMark(self._take("eqv").location)
            clauses.append(
                Phrase(Level.CONTROL, colon, (self._bounded().closed(), colon, ": ", body))
            )
            self._take("ccase")
            self._take("mark", label)
        inside = phrases.statements(reversed(clauses))
        found = phrases.control("case ", self._bounded().closed(), " of {", *inside, " }")
        self._take("mark0")
        return found


_READERS: dict[str, Callable[[_BackwardParser, Instruction], Phrase]] = {
    **dict.fromkeys(("var", "int", "real", "str", "cset", "keywd"), _BackwardParser._leaf),
    **dict.fromkeys(_UNARY, _BackwardParser._unary),
    **dict.fromkeys(_BINARY, _BackwardParser._binary),
    "pnull": _BackwardParser._null,
    "asgn": _BackwardParser._assignment,
    "subsc": _BackwardParser._subscript,
    "sect": _BackwardParser._section,
    "field": _BackwardParser._field,
    "llist": _BackwardParser._list,
    "toby": _BackwardParser._range,
    "invoke": _BackwardParser._invocation,
    "coact": _BackwardParser._activation,
    "escan": _BackwardParser._scan,
    "lsusp": _BackwardParser._limitation,
    "esusp": _BackwardParser._repeated_alternation,
    "pfail": _BackwardParser._return,
    "create": _BackwardParser._create,
    "goto": _BackwardParser._jump,
    "lab": _BackwardParser._labelled,
}
"""By an expression's last instruction, the method that reads the rest of the expression."""
