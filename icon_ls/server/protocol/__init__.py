"""JSON-RPC and LSP's base protocol, on top of pygls. Nothing here knows about Icon programs.

`framing` reads and writes messages, and `dispatch` queues, validates and cancels them. Both replace
parts of pygls, which can neither cancel a running request nor answer a malformed one.

For example, the reader thread handles `$/cancelRequest` at once. The handler's next call of
`checkpoint` then raises, and the client gets the error `RequestCancelled`.
"""
