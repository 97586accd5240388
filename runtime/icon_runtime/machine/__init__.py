"""What compiled code runs on: values, operations, co-expressions, errors and the host."""
