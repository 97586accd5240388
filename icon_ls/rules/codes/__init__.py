r"""The rules: a module for each diagnostic code, with its check, its reason and its examples.

To add a diagnostic:

1. Create a module here that defines a `Rule`. `catalog.py` finds it, and raises if a module has
   no rule. Helpers that rules share belong in the parent package.

       from icon_ls.rules.model import Finding, Rule
       from icon_ls.rules.view import ProcedureView, quote
       from icon_runtime.syntax import tree

       def check(view: ProcedureView) -> Iterator[Finding]:
           for node in view.reachable(tree.Unary):
               if node.op == "+" and isinstance(node.operand, tree.NumberLiteral):
                   yield Finding(node.span, f"the `+` in {quote(node)} does nothing")

       RULE = Rule(
           "needless-plus",
           "A `+` before a number",
           "Prefix `+` converts its operand to a number, which this one is already.",
           wrong="procedure main()\n   write(+1)\nend\n",
           right="procedure main()\n   write(1)\nend\n",
           check=check,
       )

2. Add a file to tests/rules/fixtures, with `# warning: needless-plus` on each line to be reported.
3. Run `.venv/bin/python tools/diagnostics_page.py > docs/diagnostics.md`. The new rule comes last,
unless
   `_ORDER` in `catalog.py` gives it a place.
4. Run `pytest tests/rules`, which also checks the two examples.
"""
