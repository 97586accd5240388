"""Answers `:why`, `:origin` and `:history`, by searching the past. The program does not move.

A question is sequential code that asks `Past` for earlier events. Each of those requests is one
`Debugger.look_back`, whose finder turns the ports of a replay into plain data. So a forward run
pays nothing.

For example, after `x := f(y)`, the origin of `x` is found in three moves. A `WriteFinder` finds the
latest assignment to `x`. A `TraceFinder` gives the events just before it, among them the `return`
in `f`. The returned expression is followed in turn, back to the operation that made the value.

Each module imports only from the rows below its own.

    visits                  the latest answer, and the places to which the user can return
    why, origin, history    the questions
    moves                   stepping back into a call, and running to a line
    subjects                the variable that the user asks about
    answers                 the steps of an answer, and the words that they share
    past                    earlier events and writes, fetched on demand
    finders                 the searches
    writes                  which ports write to a variable, and what they write
    shadow                  operands and variables, which ports do not report
    events                  the plain data that a search gives
    operands                an expression's operands and arms
"""
