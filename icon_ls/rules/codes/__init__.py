"""A module for each diagnostic code, with its reason and its wrong and right example."""
