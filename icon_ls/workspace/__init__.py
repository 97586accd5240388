"""The files that the server knows: open buffers, the user's folders and the installed library."""
