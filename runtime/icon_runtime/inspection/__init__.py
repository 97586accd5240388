"""Looking into a running program: what the prompt, previews, traces and the debugger share."""
