"""A law of a model with finitely many phases, worked out only as far as it is asked for."""
