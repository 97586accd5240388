"""The layer that speaks LSP. It turns requests into calls of features, and their data into replies.

Two threads run. One only reads messages into a queue, and notes cancellations. The other owns
all state: it answers messages in order, and works in the background when none is waiting. If the
client names its process, a third thread waits for that to end.
"""

from icon_ls.server.transport import serve

__all__ = ["serve"]
