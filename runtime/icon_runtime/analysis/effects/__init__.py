"""The effects analysis: what a piece of code may read, change or run, apart from its results.

For `every put(L, tab(upto(' ')))` it finds that the code changes a structure, reads and moves
`&pos`, and generates. Inside `s ? …` its scanning effects would be hidden by the scan.

`model` and `may` define what is found, `nodes` says what each kind of node can do, and `summary`
has the one traversal that adds those up. The other modules are queries over its result:
`expressions` for the editor, `features` for the compiler, and `reach` for the debugger.
"""
