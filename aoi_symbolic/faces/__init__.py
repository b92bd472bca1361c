"""The public classes. Each reads its arguments, and leaves the work to the core that it hides."""
