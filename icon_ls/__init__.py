"""The Icon language server."""
