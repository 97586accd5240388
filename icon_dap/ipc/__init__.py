"""What the adapter and the debuggee share besides DAP messages.

For example, the adapter creates a spool file and names it in the launch request. Both processes map
the file, so the adapter can show the last output of a debuggee that has been killed.

    handshake       how a debuggee identifies itself
    process_group   ending a debuggee together with its children
    spool           the buffer for the program's output
"""
