"""The public classes and functions. Each reads its arguments, and calls the stages below it."""
