"""Models that wait for their values: a built model, a builder function, and wrappers of those."""
