"""The built-in functions and keywords, each declared once."""
