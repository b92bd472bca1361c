"""The render stage: text, LaTeX, tables, figures, reports and generated code."""
