"""Examining a running program: code shared by the prompt, previews, traces and the debugger.

`snippets` evaluates an expression inside a loaded program, and `preview` does so in a sandbox.
`display`, `picture` and `narration` describe values, structures and ports. For example,
`display.summary(new_list([1, "a"]))` is `list_1(2) [1, "a"]`.
"""
