"""The process that runs the program: a thin DAP layer over `debugger`."""
