"""From bytes to a typed tree. Imports no other part of the core."""
