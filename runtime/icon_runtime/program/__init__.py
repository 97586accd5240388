"""From files to a linked program: search paths, declarations and name resolution."""
