"""The LSP server. It turns requests into calls of features, and their results into responses.

`transport.serve` connects an `LspSession` to a client and runs the message loop of `protocol`.
The loop calls the functions in `handlers`, and `background` while no message is waiting.

For example, `textDocument/didChange` only updates the `Document`. Once the queue has been empty
for 10 ms, `background` has `diagnostics` check the file and publish the result. After 100 ms it
has `inference` infer the types of the file's program.

The threads and the caches are listed in `icon_ls/__init__.py`.
"""

from icon_ls.server.transport import serve

__all__ = ["serve"]
