"""A sentence of help for each operator, control structure and declaration."""

from __future__ import annotations

from icon_runtime.syntax import tree

_PREFIX = {
    ".": "The value of the variable `x`.",
    "!": "Generates the elements of a structure, the characters of a string or the lines of a "
    "file, or invokes a captured expression.",
    "+": "`x` as a number.",
    "-": "The negative of `x`.",
    "~": "The characters that are not in the cset `x`.",
    "=": "Matches the string `x` at `&pos` and moves past it, as `tab(match(x))` does.",
    "^": "A copy of the co-expression `x` that starts again from its beginning.",
    "*": "The size of a string or structure, or how many results a co-expression has produced.",
    "/": "`x`, still a variable, if it is null.",
    "\\": "`x`, still a variable, if it is not null.",
    "?": "A random element of `x`, an integer from 1 to `x`, or for `?0` a real below 1.",
    "@": "Activates the co-expression `x` for its next result.",
}
_RELATIONS = ("less than", "at most", "equal to", "at least", "greater than", "different from")
_INFIX = {
    "+": "The sum.",
    "-": "The difference.",
    "*": "The product.",
    "/": "The quotient, which for two integers is cut towards zero.",
    "%": "The remainder, which has the sign of `x`.",
    "^": "`x` to the power `y`.",
    "||": "The concatenation of two strings.",
    "|||": "A new list of the elements of both lists.",
    "++": "The union of two csets or two sets.",
    "--": "What is in the cset or set `x` and not in `y`.",
    "**": "The intersection of two csets or two sets.",
    "@": "Activates the co-expression `y`, and transmits `x` to it.",
    "===": "`y`, if `x` is the same value, with no conversion.",
    "~===": "`y`, if `x` is not the same value, with no conversion.",
    **{
        op: f"`y` as a number, if `x` is {relation} it."
        for op, relation in zip(("<", "<=", "=", ">=", ">", "~="), _RELATIONS, strict=True)
    },
    **{
        op: f"`y` as a string, if `x` is {relation} it in the order of character codes."
        for op, relation in zip(("<<", "<<=", "==", ">>=", ">>", "~=="), _RELATIONS, strict=True)
    },
    ":=": "Assigns `y` to the variable `x`, and produces that variable.",
    "<-": "Assigns `y` to `x`, and puts the old value back if it is resumed.",
    ":=:": "Exchanges the values of two variables.",
    "<->": "Exchanges the values of two variables, and changes them back if it is resumed.",
}
_PREFIX_FAILURES = {
    "/": "{0} is not null",
    "\\": "{0} is null",
    "!": "{0} is empty",
    "?": "{0} is empty",
    "=": "the subject does not have {0} at `&pos`",
    "@": "{0} has no more results",
}
_INFIX_FAILURES = {
    "@": "{1} has no more results",
    "===": "{0} is not the same value as {1}",
    "~===": "{0} is the same value as {1}",
    "<": "{0} is not less than {1}",
    "<=": "{0} is greater than {1}",
    "=": "{0} is not equal to {1}",
    ">=": "{0} is less than {1}",
    ">": "{0} is not greater than {1}",
    "~=": "{0} is equal to {1}",
    "<<": "{0} does not sort before {1}",
    "<<=": "{0} sorts after {1}",
    "==": "{0} is not the same string as {1}",
    ">>=": "{0} sorts before {1}",
    ">>": "{0} does not sort after {1}",
    "~==": "{0} is the same string as {1}",
}
_OTHER_FAILURES: dict[type, str] = {
    tree.Subscript: "{1} is out of range for {0}",
    tree.Section: "a position is out of range for {0}",
    tree.ToBy: "{0} is already past {1}",
}
_SECTIONS = {
    ":": "between the positions `i` and `j`",
    "+:": "of length `j` after the position `i`",
    "-:": "of length `j` before the position `i`",
}
_FORMS: dict[type, tuple[str, str]] = {
    tree.Conjunction: ("e1 & e2", "The results of `e2`, for each result of `e1`."),
    tree.Alternation: ("e1 | e2", "The results of `e1`, and then those of `e2`."),
    tree.RepeatedAlternation: ("|e", "The results of `e` again and again, until it has none."),
    tree.Not: ("not e", "The null value if `e` fails. It fails if `e` succeeds."),
    tree.Limitation: ("e \\ i", "At most `i` results of `e`. The limit is evaluated first."),
    tree.ToBy: ("i to j by k", "Generates the integers from `i` to `j` in steps of `k`, or of 1."),
    tree.Scan: ("s ? e", "The results of `e`, with `s` as `&subject` and `&pos` at first 1."),
    tree.Call: ("p(x, …)", "Calls `p`. If `p` is an integer, it selects that argument."),
    tree.BraceCall: ("p{e, …}", "Calls `p` with a list of co-expressions, one for each argument."),
    tree.Apply: ("p ! L", "Calls `p` with the elements of a list or record as its arguments."),
    tree.Subscript: ("x[i]", "A character, element or field, or a table's value for a key."),
    tree.Field: ("r.f", "A field of a record, as a variable."),
    tree.ListLiteral: ("[x, …]", "A new list."),
    tree.Compound: ("{e1; …; en}", "Evaluates each in turn. All but the last are bounded."),
    tree.If: ("if e1 then e2 else e3", "The results of `e2` if `e1` succeeds, or those of `e3`."),
    tree.Case: ("case e of {…}", "The results of the first clause with a selector `=== e`."),
    tree.While: ("while e1 do e2", "Evaluates `e1` anew, and then `e2`, until `e1` fails."),
    tree.Until: ("until e1 do e2", "Evaluates `e1` anew, and then `e2`, until `e1` succeeds."),
    tree.Every: ("every e1 do e2", "Evaluates `e2` once for each result of `e1`."),
    tree.Repeat: ("repeat e", "Evaluates `e` again and again, whether it succeeds or fails."),
    tree.Break: ("break e", "Leaves the loop, whose results are then those of `e`."),
    tree.Next: ("next", "Goes on to the loop's next round."),
    tree.Return: ("return e", "Ends the call with the first result of `e`, or fails if `e` does."),
    tree.Suspend: (
        "suspend e1 do e2",
        "Gives each result of `e1` to the caller. When resumed it evaluates `e2`, and then "
        "resumes `e1`.",
    ),
    tree.Fail: ("fail", "Ends the call with no result, as reaching `end` does."),
    tree.Create: ("create e", "A co-expression for `e`, with its own copies of the locals."),
    tree.Capture: ("$e", "`e` as a value, which `!` invokes. It shares this call's locals."),
}
DECLARATIONS = {
    "local": "Declares variables of which each call has its own. They start as null.",
    "static": "Declares variables that keep their values from one call to the next.",
    "initial": "An expression that is evaluated at the procedure's first call only.",
    "global": "Declares variables that all the procedures of all modules share.",
    "link": "Makes other modules a part of the program.",
    "invocable": "Keeps procedures in the program that are called only by a string.",
}


def operator_failure(expr: tree.Expr) -> str | None:
    """A clause to follow "fails if", with a numbered field for each operand. None if it cannot."""
    match expr:
        case tree.Unary():
            return _PREFIX_FAILURES.get(expr.op)
        case tree.Binary() | tree.Augmented():
            return _INFIX_FAILURES.get(expr.op)
    return _OTHER_FAILURES.get(type(expr))


def construct_help(expr: tree.Expr) -> tuple[str, str] | None:
    """A construct's syntax and a Markdown description, or None if it has no help."""
    match expr:
        case tree.Unary():
            return f"{expr.op}x", _PREFIX[expr.op]
        case tree.Binary() | tree.Assignment():
            return f"x {expr.op} y", _INFIX[expr.op]
        case tree.Augmented():
            return f"x {expr.op}:= y", f"Assigns `x {expr.op} y` to `x`, if that succeeds."
        case tree.Section():
            return f"x[i{expr.op}j]", f"The substring, or a new list, {_SECTIONS[expr.op]}."
        case tree.Parentheses(items=(_, _, *_)):
            return "(e1, …, en)", "The results of `en`, for each way in which all succeed."
    return _FORMS.get(type(expr))
