"""Formulas as LaTeX that fits a given width, in the user's notation."""
