"""What can be known of an expression without running it: shape, types and effects."""
