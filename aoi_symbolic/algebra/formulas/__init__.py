"""A result as a SymPy expression with its term order, and its canonical one-line text."""
