"""From the tree and its analysis to Python code."""
