"""The LaTeX report on one model, with a section for each solver's method."""
