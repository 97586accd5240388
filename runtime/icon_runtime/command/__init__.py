"""The things that `icon-run` does."""
